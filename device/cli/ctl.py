"""`ckcbox ctl`: the two buttons, and what the box is showing."""

from argparse import Namespace

from device.files import to_json
from device.location import data_folder
from device.service.control import request


def run(args: Namespace) -> None:
    status = request(data_folder(args.data), args.action)
    if args.json:
        print(to_json(status), end="")
    else:
        left = "" if status["seconds_left"] is None else f", {status['seconds_left']} s left"
        print(f"{status['state']}: {status['message']}{left}")
