"""Sends the stored messages to the one address that the server was started with, signed as Standard Webhooks are."""

import asyncio
import base64
import hmac
import json
import logging
import os
import secrets
import sqlite3
import time
from contextlib import suppress
from pathlib import Path

import urllib3

from trptw_cp import __version__
from trptw_cp.basics.errors import InputError
from trptw_cp.service.config import Config
from trptw_cp.service.live import outbox
from trptw_cp.service.store import Store

SECRET_FILE = "notify-secret"

_PREFIX = "whsec_"
_ANSWER_SECONDS = 10
_LONGEST_PAUSE = 300
_GIVE_UP_SECONDS = 24 * 3600

_log = logging.getLogger(__name__)


class Notifier:
    def __init__(self, config: Config, store: Store) -> None:
        self._url, self._address, self._store = str(config.notify), config.public_address, store
        self._key = _key_of(config.notify_secret or _kept_secret(config.data / SECRET_FILE))
        self._pool = urllib3.PoolManager(retries=False, timeout=urllib3.Timeout(total=_ANSWER_SECONDS))
        self.has_letters = asyncio.Event()

    async def run(self) -> None:
        while True:
            self.has_letters.clear()
            try:
                pause = await self._send_next()
            except sqlite3.Error as error:
                _log.warning("Messages are held up, since the store cannot be used: %s", error)
                pause = _ANSWER_SECONDS
            if pause > 0:
                with suppress(TimeoutError):
                    await asyncio.wait_for(self.has_letters.wait(), min(pause, _LONGEST_PAUSE))

    async def _send_next(self) -> float:
        """The seconds until there may be another to send."""
        if (letter := await self._store.transact(outbox.next_letter)) is None:
            return _LONGEST_PAUSE
        if (early := letter.due - time.time()) > 0:
            return early
        if time.time() > letter.made + _GIVE_UP_SECONDS:
            await self._store.transact(outbox.give_up, letter.number)
            return 0
        message = letter.message(self._address)
        error = await asyncio.to_thread(self._post, message["id"], json.dumps(message).encode())
        due = time.time() + min(2**letter.attempts, _LONGEST_PAUSE)
        await self._store.transact(outbox.note_attempt, letter.number, "waiting" if error else "sent", due, error)
        return 0

    def _post(self, id: str, body: bytes) -> str | None:
        """What went wrong, if anything. The address may hold a secret, so it is never repeated."""
        stamp = str(int(time.time()))
        signature = hmac.digest(self._key, f"{id}.{stamp}.".encode() + body, "sha256")
        headers = {
            "Content-Type": "application/json",
            "User-Agent": f"trptw/{__version__}",
            "Webhook-Id": id,
            "Webhook-Timestamp": stamp,
            "Webhook-Signature": f"v1,{base64.b64encode(signature).decode()}",
        }
        try:
            answer = self._pool.request("POST", self._url, body, headers=headers, redirect=False, preload_content=False)
        except (urllib3.exceptions.HTTPError, OSError) as error:
            return f"no answer ({type(error).__name__})"
        answer.close()
        return None if 200 <= answer.status < 300 else f"status {answer.status}"


def _key_of(secret: str) -> bytes:
    if not secret.startswith(_PREFIX):
        return secret.encode()
    try:
        return base64.b64decode(secret.removeprefix(_PREFIX), validate=True)
    except ValueError:
        raise InputError(f'the secret of --notify begins with "{_PREFIX}", so the rest must be base64.') from None


def _kept_secret(path: Path) -> str:
    if not (secret := path.read_text().strip() if path.exists() else ""):
        secret = _PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()
        with open(path, "w", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            print(secret, file=file)
    return secret
