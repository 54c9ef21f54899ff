"""A visitor who speaks Streamlit's protocol without a browser, so that thirty fit on a machine."""

import time
from contextlib import ExitStack
from typing import Any
from urllib.parse import urljoin

import requests
from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.Common_pb2 import FileURLsRequest
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.sync.client import connect

_PATIENCE_SECONDS = 120
_CUT_SHORT = ForwardMsg.FINISHED_EARLY_FOR_RERUN


class Visitor(ExitStack):
    """Each action returns the seconds until the server had sent the whole redraw."""

    def __init__(self, url: str) -> None:
        super().__init__()
        self._url, self._http = url, self.enter_context(requests.Session())
        self._http.trust_env = False
        self._http.get(f"{url}/_stcore/health", timeout=_PATIENCE_SECONDS)
        self._token = str(self._http.cookies["_streamlit_xsrf"])
        self._socket = self.enter_context(
            connect(
                f"{url.replace('http', 'ws')}/_stcore/stream",
                additional_headers={"Cookie": f"_streamlit_xsrf={self._token}"},
                max_size=None,
                proxy=None,
                open_timeout=_PATIENCE_SECONDS,
            )
        )
        self._session = self._query = self._page = ""
        self._widgets: dict[str, str] = {}
        self.metrics: dict[str, str] = {}
        self.errors: list[str] = []

    def open(self, query: str = "") -> float:
        self._query = query
        return self._redraw()

    def go_to(self, page: str) -> float:
        self._page = page
        return self._redraw()

    def set(self, label: str, **value: Any) -> float:
        return self._redraw(WidgetState(id=self._widgets[label], **value))

    def upload(self, label: str, name: str, content: bytes) -> float:
        request: dict[str, Any] = {
            "request_id": "1",
            "file_names": [name],
            "session_id": self._session,
        }
        self._socket.send(BackMsg(file_urls_request=FileURLsRequest(**request)).SerializeToString())
        while not (reply := self._receive()).HasField("file_urls_response"):
            pass
        urls = reply.file_urls_response.file_urls[0]
        self._http.put(
            urljoin(self._url, urls.upload_url),
            files={"file": (name, content)},
            headers={"X-Xsrftoken": self._token},
            timeout=_PATIENCE_SECONDS,
        ).raise_for_status()
        file = {"name": name, "size": len(content), "file_id": urls.file_id, "file_urls": urls}
        return self.set(label, file_uploader_state_value={"uploaded_file_info": [file]})

    def _redraw(self, *changes: WidgetState) -> float:
        message, start = BackMsg(), time.perf_counter()
        message.rerun_script.query_string, message.rerun_script.page_name = self._query, self._page
        message.rerun_script.widget_states.widgets.extend(changes)
        self._socket.send(message.SerializeToString())
        while True:
            reply = self._receive()
            kind = reply.WhichOneof("type")
            if kind == "new_session":
                self._session = reply.new_session.initialize.session_id or self._session
                self.metrics = {}
            elif kind == "page_info_changed":
                self._query = reply.page_info_changed.query_string
            elif kind == "delta" and reply.delta.HasField("new_element"):
                self._read(reply.delta.new_element)
            elif kind == "delta" and (fold := reply.delta.add_block.expandable).id:
                self._widgets[fold.label] = fold.id
            elif kind == "script_finished" and reply.script_finished != _CUT_SHORT:
                return time.perf_counter() - start

    def _receive(self) -> ForwardMsg:
        return ForwardMsg.FromString(self._socket.recv(_PATIENCE_SECONDS, decode=False))

    def _read(self, element: Any) -> None:
        kind = element.WhichOneof("type")
        body = getattr(element, kind)
        if kind == "metric":
            self.metrics[body.label] = body.body
        elif kind == "exception" or (kind == "alert" and body.format == Alert.ERROR):
            self.errors.append(str(body))
        elif getattr(body, "id", "") and getattr(body, "label", ""):
            self._widgets[body.label] = body.id
