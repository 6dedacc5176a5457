"""`ckcbox export`: what the box does with a stick, to any folder."""

from argparse import Namespace

from device.errors import InputError
from device.location import data_folder
from device.store.bids import export_bids
from device.store.export import Export
from device.store.store import Store


def run(args: Namespace) -> None:
    store = Store(data_folder(args.data))
    store.require_existing()
    if not args.to.is_dir():
        if args.to.exists() or not args.to.parent.is_dir():
            raise InputError(f"{args.to} is not a folder. Mount the stick, or correct --to.")
        args.to.mkdir()
    with store.lock("service") as stopped:
        if stopped:
            store.close_unfinished()
    if args.bids:
        print(
            f"Added to the BIDS data set in {args.to}: {export_bids(store.ended(), args.to)} exams"
        )
        return
    export = Export(store, args.to)
    copied = export.run()
    print(f"Copied and verified: {len(copied)} new. All are in {export.folder}")
    print("The stick is safe to remove.")
