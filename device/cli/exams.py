"""`ckcbox exams`: what the box holds."""

from argparse import Namespace

from device.files import to_json
from device.location import data_folder
from device.store.folder import INTERRUPTED, RECORDING
from device.store.store import Store


def run(args: Namespace) -> None:
    store = Store(data_folder(args.data))
    if args.data:
        store.require_existing()
    running = store.service_is_running()
    rows = [
        {
            "id": exam.id,
            "state": INTERRUPTED if exam.state == RECORDING and not running else exam.state,
            "path": str(exam.path.resolve()),
            "started": exam.manifest["started"],
            "verdict": exam.manifest.get("verdict"),
            "exported": store.is_exported(exam.path),
        }
        for exam in store.exams()
    ]
    if args.json:
        print(to_json(rows), end="")
        return
    for row in rows:
        exported = "exported" if row["exported"] else "not exported"
        print(
            f"{row['id']}  {row['started']}  {row['state']:12}{row['verdict'] or '-':14}{exported}"
        )
    print(f"Exams in {store.path}: {len(rows)}")
