"""The process that job.py starts. It reads a job from standard input, and writes the result to standard output."""

import gc
import os
import pickle
import sys
import threading

from ..engine.clock import time_limit
from ..facts.errors import OutOfTime, WhywireError
from ..knowledge_base import report_on
from ..opening import open_repository
from ..reports.batch.formats import check_formats, report_files
from ..reports.batch.summary import FAILED, Digest, crashed, digest
from .job import Done, Job, out_of_time


def _done(job: Job) -> Done:
    try:
        if os.path.isdir(job.directory):  # on another machine it may not be, and absolute paths still work
            os.chdir(job.directory)
        with time_limit(job.timeout):
            report = report_on(open_repository(job.path, job.loading), job.options)
        return Done(digest(report), tuple(report_files(report, check_formats(job.formats))))
    except OutOfTime:
        return out_of_time(job)
    except (WhywireError, OSError) as error:
        return Done(Digest(FAILED, str(error).replace("\n  ", "; ")))
    except MemoryError:
        return Done(Digest(FAILED, "ran out of memory"))
    except Exception as error:
        return Done(crashed(error))


def _end_with_the_parent() -> None:
    """Its end of standard input closes however it ends, even by SIGKILL."""
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # on Windows, a pending read of standard input blocks loading a DLL

    def wait() -> None:
        os.read(pipe, 1)
        os._exit(1)

    threading.Thread(target=wait, daemon=True).start()


if __name__ == "__main__":
    gc.set_threshold(500_000, 20, 20)  # as in the command
    given = pickle.load(sys.stdin.buffer)
    _end_with_the_parent()
    sys.stdout.buffer.write(pickle.dumps(_done(given)))
