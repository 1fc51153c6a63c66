"""Made-up bulletins, and a site on loopback that serves them as the agency does, or badly."""

import threading
import time
import zlib
from contextlib import suppress
from datetime import datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from broadcastd.programmes.weather_report.bulletin.model import JST
from broadcastd.programmes.weather_report.bulletin.vocabulary import STATIONS, SUMMIT

FISHERY = (
    "日本の東の北緯３６度、東経１５１度には、９９４ｈＰａの低気圧があって、"
    "東北東へ毎時３５キロで進んでいます。",
    "黄海の北緯３５度、東経１２３度には、１０２６ｈＰａの高気圧があって、ほとんど停滞しています。",
)


def parts(at, force=3, fishery=FISHERY):
    date = f"{at.year}年{at.month}月{at.day}日{at.hour}時"
    rows = [f"{name} 北東 風力 {force} 晴れ １２ｈＰａ １８度" for name in STATIONS[:-1]]
    first = [f"漁業気象通報放送原稿 その１ {date}", *rows, f"{SUMMIT} 気温 ２度", "その１終わり="]
    second = [f"漁業気象通報放送原稿 その２ {date}", *(f"  {item}" for item in fishery)]
    return tuple("\n".join([*lines, ""]).encode("cp932") for lines in (first, second))


def bulletin(at, **how):
    return b"".join(parts(at, **how))


def hours_ago(hours):
    return datetime.now(JST).replace(minute=0, second=0, microsecond=0) - timedelta(hours=hours)


class Agency:
    """`files` holds bytes, or a function that is given the request to answer as it likes."""

    def __init__(self, tls=None, **files):
        self.files = {f"{name}.txt": body for name, body in files.items()}
        self.requests = []  # (name, status)
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Request)
        self._server.agency = self
        if tls:
            self._server.socket = tls.wrap_socket(self._server.socket, server_side=True)
        self.root = f"{'https' if tls else 'http'}://127.0.0.1:{self._server.server_port}/"
        self.url = f"{self.root}index.html"
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()

    def close(self):
        self._server.shutdown()
        self._server.server_close()

    def index(self):
        links = "".join(f'<li><a href="{name}">原稿</a>' for name in self.files)
        return f"<html><body><ul>{links}</ul></body></html>".encode()


class _Request(BaseHTTPRequestHandler):
    def do_GET(self):
        agency, self.name = self.server.agency, self.path.lstrip("/")
        body = agency.files.get(self.name, agency.index() if self.name == "index.html" else None)
        with suppress(ConnectionError):
            if callable(body):
                body(self)
            elif body is None:
                self.answer(404)
            elif self.headers["If-None-Match"] == (tag := f'"{zlib.crc32(body)}"'):
                self.answer(304)
            else:
                self.answer(200, body, {"ETag": tag})

    do_POST = do_GET

    def body(self):
        return self.rfile.read(int(self.headers["Content-Length"]))

    def answer(self, status, body=b"", headers=()):
        self.server.agency.requests.append((self.name, status))
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | dict(headers)).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def trickle(self):
        self.answer(200, headers={"Content-Length": 1000})
        for _ in range(40):
            self.wfile.write(b" ")
            time.sleep(0.05)

    def log_message(self, *_):
        pass
