"""A mail server on loopback, which wants a password and refuses the recipient `nobody`."""

import email
import email.policy
from contextlib import contextmanager

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from tests.support.servers.icecast import free_port

PASSWORD = "s3cret-of-the-mail"


class Mailbox:
    def __init__(self):
        self.port, self.mails = free_port(), []

    def url(self, password=PASSWORD, to="night"):
        people = f"from=station@example.org&to={to}@example.org"
        return f"mailto://station:{password}@127.0.0.1:{self.port}?{people}"

    def texts(self):
        return [f"{m['Subject']}\n{m.get_body(('plain',)).get_content()}" for m in self.mails]

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address.startswith("nobody"):
            return "550 No such user"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.mails.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"


@contextmanager
def mail_server():
    def check(server, session, envelope, mechanism, login):
        return AuthResult(success=login.password.decode() == PASSWORD, handled=False)

    box = Mailbox()
    server = Controller(box, "127.0.0.1", box.port, authenticator=check, auth_require_tls=False)
    server.start()
    try:
        yield box
    finally:
        server.stop()
