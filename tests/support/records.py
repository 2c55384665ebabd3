"""Decisions as the first two releases journalled them."""


def first_format(action, cut=None, ceiling_dbm=40, **situation):
    plain = {"now_s": 0, "mode": "enforce", "cap_dbm": 0, "licensed_dbm": 40, "must_be_off": None}
    plain |= {"reading": None, "polled": True, "news": True, "may_restore": True}
    return {
        "made_by": "0.2.0",
        "state": {"custody": cut or {}},
        "situation": plain | situation,
        "settings": {},
        "ceiling_dbm": ceiling_dbm,
        "action": action,
    }
