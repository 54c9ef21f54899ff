// The browser's side of pages/ui/keeping. IndexedDB holds `blobs` by digest, and `records` that
// list them by part: one per tab, and "latest", which has every tab's last change to each part.
const VERSION = 1, PIECE = 6e6, LARGE = 1e4, MOST_TABS = 20, WEEK = 7 * 864e5, SHARED = "watched:";
const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);
const done = request => new Promise((resolve, reject) => {
  request.onsuccess = request.oncomplete = () => resolve(request.result);
  request.onerror = request.onabort = () => reject(request.error);
});
let database, owner, tab, outgoing, base, retry, queue = Promise.resolve();

export default function ({data, setTriggerValue}) {
  const end = data.indexOf(10), order = JSON.parse(new TextDecoder().decode(data.slice(0, end)));
  const say = message => setTriggerValue("message", {session: order.session, ...message});
  const report = (kept, held) => say({kept, held});
  queue = queue.then(() => obey(order, data.subarray(end + 1), say, report)).catch(() => {
    if (order.kept !== false) report(false, order.sizes.map(([digest]) => digest));
  });
}

async function obey(order, bytes, say, report) {
  owner = order.owner;
  clearInterval(retry);
  if (order.forget) return forget();
  if (window.varcoreSession !== order.session) {
    window.varcoreSession = order.session;
    base = null;
    outgoing = await stored(order.waiting);
  }
  if (outgoing && order.received !== null) {
    const reader = new FileReader(), at = order.received, total = outgoing.blob.size;
    reader.readAsDataURL(outgoing.blob.slice(at, at + PIECE));
    await new Promise(resolve => reader.onloadend = resolve);
    const send = () => say({at, total, piece: reader.result.split(",")[1]});
    retry = setInterval(send, 10000);
    return send();
  }
  if (order.parts) await save(order, bytes, report);
}

async function stores(mode) {
  if (!database) {
    const request = indexedDB.open("varcore" + owner, VERSION);
    request.onupgradeneeded = () =>
      ["records", "blobs"].forEach(name => request.result.createObjectStore(name));
    database = await done(request);
    database.onclose = database.onversionchange = () => { database.close(); database = null; };
  }
  const transaction = database.transaction(["records", "blobs"], mode);
  return [transaction.objectStore("records"), transaction.objectStore("blobs"), transaction];
}

// Cookies are shared between ports, and storage is not.
function cookie(days) {
  const name = `varcore_kept${location.port}${owner}=1`;
  if (days !== undefined) document.cookie = `${name};path=/;samesite=lax;max-age=${86400 * days}`;
  return document.cookie.split("; ").includes(name);
}

// A duplicated tab has its original's name, but finds it still in use, and takes a new one.
function names() {
  const before = sessionStorage.varcoreTab;
  if (!tab) {
    tab = before && sessionStorage.varcoreLeft ? before : `tab ${Math.random()}`;
    delete sessionStorage.varcoreLeft;
    addEventListener("pagehide", () => sessionStorage.varcoreLeft = 1);
  }
  return before ?? tab;
}

async function stored(awaited) {
  let parts = {}, problem = "", contents = [];
  try {
    const mine = names(), [records, blobs] = await stores("readonly");
    const [latest, own] = await Promise.all(["latest", mine].map(key => done(records.get(key))));
    const pick = (record, shared) =>
      Object.entries(record?.parts ?? {}).filter(([name]) => name.startsWith(SHARED) === shared);
    parts = Object.fromEntries([...pick(own ?? latest, false), ...pick(latest, true)]);
    const digests = [...new Set(Object.values(parts).flat())];
    contents = await Promise.all(digests.map(async key => [key, await done(blobs.get(key))]));
    contents = contents.filter(([, content]) => content);
    problem = sessionStorage.varcoreBehind ? "behind" : !latest && cookie() ? "lost" : "";
    delete sessionStorage.varcoreBehind;
  } catch (error) {
    problem = error?.name === "VersionError" ? "newer" : cookie() ? "lost" : "";
  }
  cookie(contents.length ? 400 : 0);
  if (!awaited && !contents.length) return null;
  const sizes = contents.map(([digest, content]) => [digest, content.byteLength]);
  const header = JSON.stringify({parts, problem, sizes}) + "\n";
  return {parts, blob: new Blob([header, ...contents.map(([, content]) => content)])};
}

async function save(order, bytes, report) {
  base ??= Object.fromEntries(order.inherited.map(name => [name, outgoing?.parts[name]]));
  outgoing = null;
  cookie(400);
  sessionStorage.varcoreBehind = 1;
  if (order.refused) return;
  const [records, blobs, transaction] = await stores("readwrite");
  const finished = done(transaction);
  let at = 0;
  for (const [digest, size] of order.sizes) blobs.put(bytes.slice(at, at += size), digest);
  const held = await done(blobs.getAllKeys()), needed = Object.values(order.parts).flat();
  // Another tab may have dropped or forgotten a blob. The server then sends it again.
  if (!needed.every(digest => held.includes(digest))) return report(order.kept, held);
  const kept = await done(records.get("latest")), latest = kept?.parts ?? {};
  for (const name of new Set([...Object.keys(base), ...Object.keys(order.parts)])) {
    if (kept && same(base[name], order.parts[name])) continue;
    if (name in order.parts) latest[name] = order.parts[name];
    else delete latest[name];
  }
  records.put({parts: latest, at: Infinity}, "latest");
  records.put({parts: order.parts, at: Date.now()}, tab);
  const [keys, all] = await Promise.all([done(records.getAllKeys()), done(records.getAll())]);
  const ranked = keys.map((key, place) => ({key, ...all[place]})).sort((a, b) => b.at - a.at);
  const recent = ranked.filter(record => record.at > Date.now() - WEEK).length;
  ranked.splice(Math.min(recent, MOST_TABS + 1)).forEach(record => records.delete(record.key));
  const inUse = new Set(ranked.flatMap(record => Object.values(record.parts).flat()));
  held.filter(digest => !inUse.has(digest)).forEach(digest => blobs.delete(digest));
  await finished;
  base = order.parts;
  sessionStorage.varcoreTab = tab;
  delete sessionStorage.varcoreBehind;
  if (!order.kept || bytes.length > LARGE) report(true, needed);
}

async function forget() {
  database?.close();
  await done(indexedDB.deleteDatabase("varcore" + owner)).catch(() => {});
  cookie(0);
  for (const name of ["varcoreTab", "varcoreBehind"]) delete sessionStorage[name];
  location.replace(location.pathname);
}
