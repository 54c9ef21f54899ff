// The browser's side of pages/ui/keeping. IndexedDB holds `blobs` by digest, and lists of them by
// part: in `tabs`, each tab's own, and in `latest`, the last change that any tab made to each.
const VERSION = 1, PIECE = 6e6, LARGE = 1e4, MOST_TABS = 20, WEEK = 7 * 864e5, SHARED = "watched:";
const STORES = ["tabs", "latest", "blobs"];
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
  if (!order.parts) return;
  await save(order, bytes, report).catch(error => {
    sessionStorage.varcoreBehind = 1;
    if (!order.refused) throw error;
  });
}

async function stores(mode) {
  if (!database) {
    const request = indexedDB.open("varcore" + owner, VERSION);
    request.onupgradeneeded = () => STORES.forEach(name => request.result.createObjectStore(name));
    database = await done(request);
    database.onclose = database.onversionchange = () => { database.close(); database = null; };
  }
  const transaction = database.transaction(STORES, mode);
  return [...STORES.map(name => transaction.objectStore(name)), transaction];
}

async function entries(store) {
  const [keys, values] = await Promise.all([done(store.getAllKeys()), done(store.getAll())]);
  return keys.map((key, place) => [key, values[place]]);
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
    const mine = names(), [tabs, shared, blobs] = await stores("readonly");
    const [own, latest] = await Promise.all([done(tabs.get(mine)), entries(shared)]);
    const pick = (list, common) => list.filter(([name]) => name.startsWith(SHARED) === common);
    const ofTab = pick(own ? Object.entries(own.parts) : latest, false);
    parts = Object.fromEntries([...ofTab, ...pick(latest, true)]);
    const digests = [...new Set(Object.values(parts).flat())];
    contents = await Promise.all(digests.map(async key => [key, await done(blobs.get(key))]));
    contents = contents.filter(([, content]) => content);
    problem = sessionStorage.varcoreBehind ? "behind" : !digests.length && cookie() ? "lost" : "";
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
  if (order.refused) throw new Error("too large");
  // Nothing is read before the commit, so that a reload in the next moment cannot undo it.
  const [tabs, latest, blobs, transaction] = await stores("readwrite");
  let at = 0;
  for (const [digest, size] of order.sizes) blobs.put(bytes.slice(at, at += size), digest);
  for (const name of new Set([...Object.keys(base), ...Object.keys(order.parts)])) {
    if (!(name in order.parts)) latest.delete(name);
    else if (!same(base[name], order.parts[name])) latest.put(order.parts[name], name);
  }
  tabs.put({parts: order.parts, at: Date.now()}, tab);
  sessionStorage.varcoreTab = tab;
  transaction.commit();
  await done(transaction);
  delete sessionStorage.varcoreBehind;
  const held = await tidy(), needed = Object.values(order.parts).flat();
  // Another tab may have dropped or forgotten a blob. The server then sends it again.
  const whole = needed.every(digest => held.has(digest));
  base = whole ? order.parts : {};
  if (!whole || !order.kept || bytes.length > LARGE) report(true, needed.filter(d => held.has(d)));
}

// Drops old tabs, and the blobs that nothing lists. Gives the digests of the rest.
async function tidy() {
  const [tabs, latest, blobs] = await stores("readwrite");
  const [all, common, held] =
    await Promise.all([entries(tabs), done(latest.getAll()), done(blobs.getAllKeys())]);
  all.sort(([, a], [, b]) => b.at - a.at);
  const recent = all.filter(([, record]) => record.at > Date.now() - WEEK).length;
  all.splice(Math.min(recent, MOST_TABS)).forEach(([key]) => tabs.delete(key));
  const inUse = new Set([common, all.map(([, record]) => Object.values(record.parts))].flat(3));
  held.filter(digest => !inUse.has(digest)).forEach(digest => blobs.delete(digest));
  return new Set(held);
}

async function forget() {
  database?.close();
  await done(indexedDB.deleteDatabase("varcore" + owner)).catch(() => {});
  cookie(0);
  for (const name of ["varcoreTab", "varcoreBehind"]) delete sessionStorage[name];
  location.replace(location.pathname);
}
