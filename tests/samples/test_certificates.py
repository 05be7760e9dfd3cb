"""The Facebook sample's download, from a loopback server whose certificate the system lacks."""

import shutil
import ssl
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import certifi
import pytest

from fairegm_core.common.errors import FairEGMError
from fairegm_core.samples import facebook

pytestmark = pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificate")


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Length", "7")
        self.end_headers()
        self.wfile.write(b"archive")


@pytest.fixture
def certificate(tmp_path, monkeypatch):
    certificate, key = tmp_path / "certificate.pem", tmp_path / "key.pem"
    make = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test"
    files = ["-addext", "subjectAltName=IP:127.0.0.1", "-out", certificate, "-keyout", key]
    subprocess.run([*make.split(), *files], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.setattr(facebook, "URL", f"https://127.0.0.1:{server.server_port}/f.tar.gz")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield certificate
        server.shutdown()


def test_a_python_without_the_certificate_takes_it_from_certifi(certificate, monkeypatch):
    monkeypatch.setattr(certifi, "where", lambda: str(certificate))
    assert facebook._download() == b"archive"


def test_an_untrusted_certificate_is_not_blamed_on_being_offline(certificate):
    with pytest.raises(FairEGMError, match=r"certificate was not trusted.*1684\.edges") as refusal:
        facebook.load_facebook()
    assert "offline" not in str(refusal.value)
