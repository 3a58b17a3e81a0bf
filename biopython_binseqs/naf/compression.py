"""Compressing one section into a spool."""

import zlib
from typing import NamedTuple

import zstandard

from .._core.errors import Origin
from .._core.store import Spool
from .._core.threads import Worker
from .frames import MAGIC
from .trailer import JOB_SIZE, Jobs


class Settings(NamedTuple):
    level: int
    window_log: int | None = None
    in_jobs: bool = False


class SectionWriter:
    """Takes bytes on one thread and has them compressed, a job at a time, on the worker's."""

    def __init__(self, settings: Settings, worker: Worker) -> None:
        self.spool = Spool(Origin("NAF", None))
        self.size = 0
        self.jobs = Jobs(JOB_SIZE, [], [])
        self._settings = settings
        self._worker = worker
        self._waiting = bytearray()
        self._compressor: zstandard.ZstdCompressionObj | None = None

    def write(self, data: bytes) -> None:
        self.size += len(data)
        self._waiting += data
        while len(self._waiting) > JOB_SIZE:
            self._worker.submit(self._compress, self._waiting[:JOB_SIZE])
            del self._waiting[:JOB_SIZE]

    def finish(self) -> None:
        """End the frame. The spool is complete once the worker has been waited for."""
        self._worker.submit(self._end, bytes(self._waiting))

    def _compress(self, data: bytes | bytearray) -> None:
        if self._compressor is None:
            self._compressor = self._make_compressor(None).compressobj()
        output = self._compressor.compress(data)
        if self._settings.in_jobs:
            output += self._compressor.flush(zstandard.COMPRESSOBJ_FLUSH_BLOCK)
        stored = self._store(output)
        if self._settings.in_jobs:
            self.jobs.ends.append(self.spool.size)
            self.jobs.checksums.append(zlib.crc32(stored))

    def _end(self, data: bytes) -> None:
        if self._compressor is None:
            self._store(self._make_compressor(len(data)).compress(data))
            return
        self._compress(data)
        self._store(self._compressor.flush())
        self._compressor = None  # and with it zstd's own thread

    def _store(self, output: bytes) -> bytes:
        stored = output if self.spool.size else output.removeprefix(MAGIC)
        self.spool.append(stored)
        return stored

    def close(self) -> None:
        self._compressor = None
        self.spool.close()

    def _make_compressor(self, known_size: int | None) -> zstandard.ZstdCompressor:
        options: dict[str, int] = {}
        if known_size is None and self._settings.in_jobs:
            # In its threaded mode with no overlap, zstd makes jobs that decode on their own.
            options = {"threads": 1, "job_size": JOB_SIZE, "overlap_log": 1}
        elif known_size is None and self._settings.window_log:
            options = {"window_log": self._settings.window_log, "enable_ldm": 1}
        parameters = zstandard.ZstdCompressionParameters(
            compression_level=self._settings.level,
            write_checksum=1,
            write_content_size=0,
            **options,
        )
        return zstandard.ZstdCompressor(compression_params=parameters)
