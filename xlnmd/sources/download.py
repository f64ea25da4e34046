"""The publishers' curve histories. This is xlnmd's only use of the internet, and runs only when asked for."""

import os
import time
from http.client import HTTPException
from urllib.error import HTTPError, URLError
from urllib.request import Request, build_opener

from xlnmd.errors import refusal
from xlnmd.sources.text import LARGEST, File
from xlnmd.version import __version__

SILENCE, LONGEST = 60.0, 900.0  # seconds without an answer, and for a whole file
_ECB_TENORS = ("3M", "6M", *(f"{years}Y" for years in (*range(1, 11), 15, 20, 30)))
_SERVICES = {
    "bundesbank": "https://api.statistiken.bundesbank.de/rest",
    "ecb": "https://data-api.ecb.europa.eu/service",
}
_QUERIES = {
    "bundesbank": {
        f"Bundesbank {item}": f"data/BBSIS/D.I.ZST.{item}.EUR.S1311.B.A604._Z.R.A.A._Z._Z.A?format=csv&lang=en"
        for item in ("B0", "B1", "B2", "B3", "T1", "T2")
    },
    "ecb": {
        "ECB spot rates": f"data/YC/B.U2.EUR.4F.G_N_A.SV_C_YM.{'+'.join(f'SR_{tenor}' for tenor in _ECB_TENORS)}"
        "?format=csvdata&detail=dataonly"
    },
}


def download(publisher: str) -> list[File]:
    service = os.environ.get(f"XLNMD_{publisher.upper()}_URL") or _SERVICES[publisher]
    return [File(name, _fetch(f"{service.rstrip('/')}/{query}")) for name, query in _QUERIES[publisher].items()]


def _fetch(address: str) -> bytes:
    """A new opener reads the proxy from the environment or the system."""
    data, deadline = bytearray(), time.monotonic() + LONGEST
    try:
        request = Request(address, headers={"User-Agent": f"xlnmd/{__version__}"})
        with build_opener().open(request, timeout=SILENCE) as response:
            while len(data) <= LARGEST and (chunk := response.read1(2**16)):
                data += chunk
                if time.monotonic() > deadline:
                    raise TimeoutError("timed out")
            if len(data) < min(int(response.headers.get("Content-Length", 0)), LARGEST):
                raise HTTPException("it was cut off")
        if data.lstrip().startswith(b"<"):
            raise HTTPException("the answer is a web page, perhaps of a proxy")
    except (OSError, HTTPException, ValueError) as error:
        reason = error.reason if isinstance(error, URLError) and not isinstance(error, HTTPError) else error
        raise refusal(
            f"The download failed ({reason}), and nothing was changed. Behind a proxy, set HTTPS_PROXY. "
            f"Or save this address in a browser, and import the file: {address}"
        ) from None
    return bytes(data)
