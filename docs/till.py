"""A till that releases each calling pump for a fixed amount, and takes cash for each sale.

    python3 till.py SITE_FILE DATA_FOLDER AMOUNT
"""
import json
import os
import subprocess
import sys

site, data, amount = sys.argv[1:]
console = subprocess.Popen(
    [os.environ.get("FORECOURT", "forecourt"), "headless", "--site", site, "--data", data],
    stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8",
)


def send(**command):
    print(json.dumps(command), file=console.stdin, flush=True)


for line in console.stdout:
    message = json.loads(line)
    if message.get("state") == "calling":
        send(cmd="authorize", point=message["point"], limit={"money": amount})
    elif message.get("event") == "sale" and message["sale"]["status"] == "unpaid":
        # A reply carries its command's id, which can be any JSON.
        sale = message["sale"]
        receipt = {"paid": sale["id"], "point": sale["point"], "money": sale["money"]}
        send(id=receipt, cmd="pay", sale=sale["id"], tender="cash")
    elif message.get("ok") and message.get("id"):
        print(json.dumps(message["id"]), flush=True)
    elif message.get("ok") is False or message.get("event") == "alert":
        print(message.get("error") or message["message"], file=sys.stderr)
