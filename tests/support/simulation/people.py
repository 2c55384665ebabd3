"""Acts of a site's own people: orders, and changes to the site file."""

from framewarden.core import orders
from framewarden.decide.control import events
from framewarden.decide.control.orders import Sender
from tests.support.simulation.ledger import LOST, Hold
from tests.support.sites import merged

# Orders


def lock_out(story, gateway, ledger, by=None):
    ledger.may_be_locked_out, order_id = True, story.district.new_id()
    gateway.give(events.LockOut(order_id, "mast work"), Sender(by))
    ledger.lockouts.add(order_id)


def hold(story, gateway, ledger, duration_s, restore=False, by=None):
    ledger.may_be_held, order_id = True, story.district.new_id()
    hold = Hold(story.district.now_s + duration_s, restore, duration_s)
    if restore:
        ledger.holds[order_id] = hold
    gateway.give(events.Hold(order_id, "a test", duration_s, restore), Sender(by))
    ledger.holds[order_id], ledger.wall_step_s = hold, ledger.wall_step_s or gateway.wall_step_s


def release(story, gateway, ledger, kind="lockout", by=None, order_id=None, late=False):
    sender = Sender(by, gateway.now.monotonic_s + (-1 if late else 10))
    order = orders.release(gateway.core, [gateway.id], kind, sender, order_id)
    if not late:
        if kind == "lockout" and not (ledger.lockouts and ledger.awaits_person != LOST):
            ledger.awaits_person = None
        ledger.lockouts -= order.ids
        ledger.end_holds(key for key in order.ids if not (gateway.fuse and _gives(ledger, key)))
    gateway.give(order, sender)


def approve(story, gateway, _):
    orders.awaiting_approval(gateway.core, [gateway.id])
    gateway.give(events.ApproveCut(story.district.new_id()))


def confirm(story, gateway, ledger, power_dbm):
    orders.with_unknown_cut(gateway.core, [gateway.id], only_one=True)
    ledger.awaits_person, ledger.off_by_hand = None, False
    gateway.give(events.ConfirmPower(power_dbm, rf_on=True))


def prove(story, gateway, _):
    gateway.give(events.ProveControl())


def move(story, gateway, ledger, to):
    site = next(each for each in gateway.site.stations[0].agreed_sites if each.name == to)
    ledger.may_be_moving = True
    gateway.give(events.StartMove(f"{story.district.now_s:020.4f}", site))
    if (target := site.position.model_dump()) != gateway.radio.position:
        ledger.moving_to = target
    story.has_new_terms(gateway)


def cancel(story, gateway, ledger):
    ledger.moving_to = None
    gateway.give(events.CancelMove())
    story.has_new_terms(gateway)


def judge(story, gateway, ledger, other, verdict):
    ledger.lent = []
    if story[other]:
        if verdict == "refused":  # it takes back its word
            story.witness.of[story[other]].floor_dbm = None
        gateway.judge(story[other], verdict)


def give_up(story, gateway, ledger):
    for key in gateway.core.forgotten:
        ledger.heard.pop(key, None)
        gateway.ask(orders.remove_neighbour(gateway.core, key, gateway.now))


# The site file


def reload(story, gateway, _, takes_s=0):
    gateway.reload(takes_s=takes_s)


def mode(story, gateway, _, mode):
    for other in story.district.gateways:  # two that held each other pending now both yield
        if gateway.key in (other.rights.acceptance.pending if other.core else [gateway.key]):
            story.witness.of[other].floor_dbm = None
    gateway.reload(mode=mode)


def limit(story, gateway, _, max_cut_db):
    gateway.reload(enforcement={"max_cut_db": max_cut_db})


def grow(story, gateway, _, coverage_radius_m, takes_s=0):
    story.has_new_terms(gateway)
    gateway.reload(merged(gateway.data, {"coverage_radius_m": coverage_radius_m}), takes_s=takes_s)


def rename(story, gateway, _):
    if gateway.link.connected:
        gateway.link.protocol.withdraw(gateway.key)
        gateway.link.speak()
        story.has_new_terms(gateway)
        name = gateway.name + "2" * (gateway.data["id"] == gateway.name)
        gateway.reload(gateway.data | {"id": name})


def leave(story, gateway, ledger):
    if gateway.link.connected and not story.district.broker.trouble:
        ledger.terms.append(gateway.data)  # it may come back
        story.district.withdraw(gateway)


def _gives(ledger, order_id):
    return order_id in ledger.holds and ledger.holds[order_id].restore
