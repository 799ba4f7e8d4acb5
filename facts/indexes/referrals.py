"""The local file that an index's referral names."""

import re

from ..errors import InputError
from ..io.files import File
from ..io.urls import local_path
from ..notices import Unsupported
from .index import Referral


def referred_file(referral: Referral, index: File) -> File:
    path = local_path(re.sub(r"(?s)[?#].*", "", referral.url).strip())
    if path is None:
        cause = (
            f"the referral to {referral.url} is not followed: whywire never uses the network; download it and name it"
        )
        raise Unsupported(cause, referral.location)
    file = index.beside(path)
    if not file:
        raise InputError(f"the referral to {referral.url} leads to no file", referral.location)
    return file
