"""A till that authorises each calling pump, and takes cash for each sale.

    FORECOURT_TOKEN=... python3 till.py URL [AMOUNT]

Without an AMOUNT, each customer may fill up. For an https URL, set SSL_CERT_FILE
to a copy of the station's certificate.pem.
"""
import http.client
import json
import os
import sys
import time
import urllib.error
import urllib.request
import uuid

url, *amount = sys.argv[1:]
limit = {"limit": {"money": amount[0]}} if amount else {}
token = {"Authorization": "Bearer " + os.environ["FORECOURT_TOKEN"]}
# The station is on the local network, so no proxy may come between.
opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
BROKEN = (OSError, http.client.HTTPException)


def request(path, body=None, headers=()):
    return opener.open(urllib.request.Request(url + path, body, {**token, **dict(headers)}), timeout=10)


def send(**command):
    """Every try has the same key, so the station carries the command out only once."""
    headers = {"Idempotency-Key": str(uuid.uuid4()), "Content-Type": "application/json"}
    for _ in range(10):
        try:
            return json.load(request("/v1/commands", json.dumps(command).encode(), headers))["ok"]
        except urllib.error.HTTPError as refusal:
            if refusal.code != 503:
                print(json.load(refusal)["error"], file=sys.stderr)
                return False
        except BROKEN:
            pass
        time.sleep(0.5)
    raise OSError("The station does not answer.")


def take_cash(sale):
    # The lock shows a cashier at a window that this till has the sale.
    if send(cmd="lock_sale", sale=sale["id"]) and send(cmd="pay", sale=sale["id"], tender="cash"):
        print(json.dumps({"paid": sale["id"], "point": sale["point"], "money": sale["money"]}), flush=True)


def handle(event):
    if event.get("state") == "calling":
        send(cmd="authorize", point=event["point"], **limit)
    elif event["event"] == "sale" and event["sale"]["status"] == "unpaid":
        take_cash(event["sale"])
    elif event["event"] == "alert":
        print(event["message"], file=sys.stderr)


last_event = None
while True:
    try:
        # With the last id, the station first sends every sale that this till has missed.
        resume = {"Last-Event-ID": last_event} if last_event else {}
        message = {}
        for line in request("/v1/events", headers=resume):
            name, _, value = line.decode().strip().partition(": ")
            if name:
                message[name] = value
            elif "data" in message:
                handle(json.loads(message.pop("data")))
                last_event = message["id"]
    except BROKEN as error:
        if getattr(error, "code", None) in (401, 403):
            sys.exit(json.load(error)["error"])
        print(error, file=sys.stderr)
    time.sleep(1)
