"""All objectives of one plan, worked out hour by hour and year by year from the raw study.

It shares nothing with the product but the radiation on a plane, which the reference study checks.
"""

import collections
import fnmatch

import numpy as np

from support import by_hand_hours
from support.by_hand_hours import hourly_zone

FINAL = ("final_heating", "final_hot_water", "building_electricity", "household_electricity")
DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
PRIMARY = ("primary_non_renewable", "primary_renewable")


def daily(building, name):
    shape = np.tile(building.get("profiles", {}).get(name, [1] * 24), 365)
    return shape / shape.sum()


def building_year(building, standing, weather):
    """The yearly figures, the hourly kW on each carrier, and the hourly heat and hot water."""
    heat, cooling, air = hourly_zone(building, standing, weather)
    if any(space["type"] == "cooling" and "carrier" not in part for space, part in standing):
        heat, _, air = hourly_zone(building | {"cooling_setpoint": 1e9}, standing, weather)
    floor, year, loads = building["floor_area"], collections.Counter(), collections.defaultdict(lambda: np.zeros(8760))
    water, solar = building.get("hot_water", 0) * floor * daily(building, "hot_water"), np.zeros(8760)
    year.update({name: building.get(name, 0) * floor for name in (*FINAL[2:], "rent", "operating_cost")})
    for space, part in standing:
        water = water * (1 - part.get("saving", 0))
        year[FINAL[3] if space["type"] == "appliances" else FINAL[2]] += part.get("electricity", 0)
        if space["type"] == "pv" and "efficiency" in part:
            kw = space["area"] * part["efficiency"] * part["performance_ratio"] / 1000
            solar = solar + kw * weather.irradiance(space["azimuth"], space["tilt"])
        if space["type"] == "cooling" and "carrier" in part:
            loads[part["carrier"]] += cooling / part["efficiency"]
    if year[FINAL[2]] or year[FINAL[3]]:
        loads["electricity"] += year[FINAL[2]] / 8760 + year[FINAL[3]] * daily(building, FINAL[3])
    year.update(space_heating=heat.sum(), hot_water=water.sum(), space_cooling=cooling.sum(), peak_heating=heat.max())
    year.update(overheating=(air - 26).clip(0).sum(), electricity_production=solar.sum())
    return year, loads, solar, heat, water


def size_of(part, space):
    return {"piece": space.get("count"), "space": 1}.get(part.get("per"), space.get("area", 1))


def first_prices(carrier):
    """For each hour of year 1."""
    if "monthly" in carrier:
        return np.array([price for price, days in zip(carrier["monthly"], DAYS, strict=True) for _ in range(24 * days)])
    return np.array(carrier["hourly"]) if "hourly" in carrier else np.full(8760, by_year(carrier["price"], 1))


def period(data, standing, weathers, sizes):
    """One year of the whole study with these parts, and by member the kW that its heating system is priced on.

    `sizes` holds the capacity of each heating system that stood in an earlier period. New ones are added.
    """
    total, peaks, needs = collections.Counter(), {}, {}
    for member in (*data["buildings"], *data.get("plants", ())):
        parts, weather = standing[member["id"]], weathers[member["id"]]
        if "serves" in member:
            year, loads, solar = collections.Counter(), collections.defaultdict(lambda: np.zeros(8760)), np.zeros(8760)
            heat, water, _ = sum(needs[name] for name in member["serves"]) / (1 - member.get("network_loss", 0))
            supply = np.max([needs[name][2] for name in member["serves"]], axis=0)
        else:
            year, loads, solar, heat, water = building_year(member, parts, weather)
            supply = by_hand_hours.radiator_supply(member, heat, weather)
            needs[member["id"]] = np.array([heat, water, supply])
        peaks[member["id"]] = 0.0
        for space, part in parts:
            for key, name in (("maintenance", "maintenance_cost"), ("operating_cost",) * 2, ("rent_increase", "rent")):
                year[name] += part.get(key, 0) * size_of(part, space)
            year["maintenance_cost"] += space.get("maintenance", 0) * size_of(space, space) * part.get("keeps_part", 0)
            for each in (part, space) if part.get("keeps_part") else (part,):
                year["stored"] += min(each.get("embodied_ghg", 0), 0) * size_of(each, space)
            if space["type"] == "heating":
                peak = by_hand_hours.peak_of(part, heat, water) * part.get("capacity_share", 1)
                peaks[member["id"]] = size = part.get("capacity", peak)
                capacity = sizes.setdefault((member["id"], part["id"]), size if "backup" in part else np.inf)
                bought = by_hand_hours.heating(part, capacity, heat, water, supply, weather)
                year.update(final_heating=bought[::2].sum(), final_hot_water=bought[1::2].sum())
                loads[part["carrier"]] += bought[:2].sum(axis=0)
                if "backup" in part:
                    year["backup_energy"] += bought[2:].sum()
                    loads[part["backup"]["carrier"]] += bought[2:].sum(axis=0)
        demand = loads.get("electricity", 0 * solar)
        net = demand - solar
        for part in (part for space, part in parts if space["type"] == "battery" and "capacity" in part):
            net = by_hand_hours.battery(part, net)
        year.update(demand=demand.sum(), exported=(-net).clip(0).sum(), own_use=demand.sum() - net.clip(0).sum())
        for name, load in loads.items():
            load, tariff = (net if name == "electricity" else load).clip(0), data["carriers"][name]
            year[name, "kWh"] += load.sum()
            year[name, "bill"] += load @ first_prices(tariff)
            fees = tariff.get("fixed_fee", 0) + tariff.get("power_fee", 0) * load.max()
            year.update({"fees": fees, (name, "fees"): fees})
        year[member["id"], "heat"] = year["space_heating"]
        total.update(year)
    return total, peaks


def by_year(value, year, growth=0.0):
    if isinstance(value, dict):
        return np.interp(year, *zip(*sorted((int(t), v) for t, v in value.items()), strict=True))
    return value * (1 + growth) ** (year - 1)


def markup_of(economics):
    return (1 + economics.get("fees", 0)) * (1 + economics.get("margin", 0)) * (1 + economics.get("tax", 0))


def ledger(data, weathers, choices, when):
    economics, options = data["economics"], {option["id"]: option for option in data["options"]}
    last, members = economics["years"], (*data["buildings"], *data.get("plants", ()))
    books, simulated, peaks = collections.defaultdict(lambda: np.zeros(last + 1)), {}, {}

    def done(member, space):
        option = choices.get(member["id"], {}).get(space["id"], "keep")
        return (None, last) if option == "keep" else (options[option], when.get(member["id"], {}).get(space["id"], 0))

    # What stands today was sized for the building as it is today.
    sizes, today = {}, {m["id"]: [(s, s) for s in m["spaces"]] for m in members}
    if any("capacity_share" in space for member in members for space in member["spaces"]):
        period(data, today, weathers, sizes)
    for t in range(1, last + 1):
        standing = {m["id"]: [(s, done(m, s)[0] if done(m, s)[1] < t else s) for s in m["spaces"]] for m in members}
        if repr(standing) not in simulated:
            simulated[repr(standing)] = period(data, standing, weathers, sizes)
        year, peaks[t] = simulated[repr(standing)]
        for name, value in year.items():
            books[name][t] = value
        for name, carrier in data["carriers"].items():
            kwh, growth = year[name, "kWh"], carrier.get("price_growth", 0)
            rise = by_year(carrier.get("price", 1), t, growth) / by_year(carrier.get("price", 1), 1)
            sold = year["exported"] * carrier.get("feed_in", 0) * (name == "electricity")
            own_rise = by_year(1, t, carrier["feed_in_growth"]) if "feed_in_growth" in carrier else rise
            for book, amount, factor in (("energy", year[name, "bill"], rise), ("sold", sold, own_rise)):
                books[book][t] += amount * factor
                books[f"{book} at first"][t] += amount
            books[f"energy: {name}"][t] = year[name, "bill"] * rise + year[name, "fees"]
            books["energy taxes"][t] += books[f"energy: {name}"][t] * carrier.get("tax_share", 0)
            books["ghg_operational"][t] += kwh * by_year(carrier["ghg"], t)
            for key in (*PRIMARY, "pm25", "nox"):
                books[key][t] += kwh * by_year(carrier.get(key, 0), t)
    for member in members:
        work = [done(member, space)[1] for space in member["spaces"]]
        books["first"][min(work)] += member.get("additional_cost", 0) * (min(work) < last)
        for cost in data.get("shared_costs", ()):
            for t in {done(member, s)[1] for s in member["spaces"] if s["id"] in cost["spaces"]} - {last}:
                for book in ("first", f"shared cost: {cost['id']}"):
                    books[book][t] += cost["cost"]
        bought = []
        for space in member["spaces"]:
            option, start = done(member, space)
            removed = last if option and option.get("keeps_part") else start
            old = space.get("remaining_life")
            lives = [(option, range(start, last, option["lifetime"]), last)] if option else []
            lives += [(space, range(old, removed, space["lifetime"]), removed)] if old is not None else []
            for part, purchases, stop in lives:
                size, peak = size_of(part, space), peaks[start + 1 if part is option else 1][member["id"]]
                peak = sizes[member["id"], part["id"]] if part is space and "capacity_share" in part else peak
                first = part.get("cost", part.get("material", 0) + part.get("labour", 0))
                again = part.get("renewal_cost", part.get("replacement_cost", first))
                price, wears_out = again * size + part.get("cost_per_kw", 0) * peak, old
                for t in purchases:
                    new = part is option and t == start
                    price = (first if new else again) * size + part.get("cost_per_kw", 0) * peak
                    books["first" if new else "later"][t] += price
                    bought += [(t, part["id"], price * markup_of(economics))] * new
                    books["ghg_embodied"][t] += max(part.get("embodied_ghg", 0), 0) * size
                    wears_out = t + part["lifetime"]
                if stop == last:
                    books["later"][last] -= price * min((wears_out - last) / part["lifetime"], 1)
        for grant in data.get("grants", ()):
            most_heat = grant.get("when", {}).get("space_heating", {}).get("max", np.inf) * member.get("floor_area", 1)
            qualifies = books[member["id"], "heat"][last] <= most_heat and not ("when" in grant and "serves" in member)
            left = grant.get("amount", grant.get("most", np.inf))
            for t, name, price in sorted(bought) if qualifies else ():
                if any(fnmatch.fnmatch(name, pattern) for pattern in grant.get("options", ["*"])):
                    got = min(left, grant["share"] * price) if "share" in grant else left
                    left -= got
                    for book in ("grants", f"grant: {grant['id']}"):
                        books[book][t] += got
    books["ghg_embodied"][:-1] += np.diff(books["stored"])
    return books


def amounts(data, books):
    economics = data["economics"]
    discount = (1 + economics["discount_rate"]) ** -np.arange(economics["years"] + 1.0)
    untaxed = (1 + economics.get("fees", 0)) * (1 + economics.get("margin", 0))
    markup = untaxed * (1 + economics.get("tax", 0))
    means = ("space_heating", "hot_water", *FINAL, *PRIMARY, "space_cooling", "peak_heating", "overheating")
    v = {
        name: books[name][1:].mean()
        for name in (*means, "electricity_production", "backup_energy", "maintenance_cost", "operating_cost")
    }
    v |= {name: books[name].sum() for name in ("ghg_embodied", "ghg_operational")}
    v["useful_energy"], v["final_energy"] = v["space_heating"] + v["hot_water"], sum(v[name] for name in FINAL)
    v["primary_energy"], v["ghg"] = v[PRIMARY[0]] + v[PRIMARY[1]], v["ghg_embodied"] + v["ghg_operational"]
    v["energy_cost"], v["feed_in_earnings"] = (
        (books["energy at first"] + books["fees"])[1:].mean(),
        books["sold at first"][1:].mean(),
    )
    yearly = books["maintenance_cost"] + books["operating_cost"] + books["energy"] + books["fees"] - books["sold"]
    purchases, carbon = books["first"] + books["later"], books["ghg_embodied"] + books["ghg_operational"]
    damage = economics.get("carbon_price", 0) * books["ghg_operational"]
    damage += sum(economics.get(f"{key}_price", 0) * books[key] / 1000 for key in ("pm25", "nox"))
    v["global_cost_macro"] = (purchases * untaxed + yearly - books["energy taxes"] + damage) @ discount
    books["running"] = yearly + books["sold"]
    yearly = yearly - books["grants"]
    v["investment"], v["lcc"] = books["first"].sum() * markup, (purchases * markup + yearly) @ discount
    v["global_cost"] = (purchases * untaxed + yearly + economics.get("carbon_price", 0) * carbon) @ discount
    v["global_cost_financial"], v["grants"] = v["lcc"], books["grants"].sum()
    v["net_investment"] = v["investment"] - v["grants"]
    flows = books["rent"] - yearly - purchases * markup
    v["npv_absolute"] = flows @ discount
    running = v["maintenance_cost"] + v["operating_cost"] + v["energy_cost"]
    return v, flows, discount, running, books["rent"][1:].mean() + v["feed_in_earnings"] - running


def over(above, below):
    return above / below if below else None


def objectives(data, weathers, choices, when=None):
    books, last = ledger(data, weathers, choices, when or {}), data["economics"]["years"]
    v, flows, discount, running, surplus = amounts(data, books)
    base, base_flows, _, base_running, base_surplus = amounts(data, base_books := ledger(data, weathers, {}, {}))
    if loan := data.get("loan"):
        payment = (
            loan["share"] * v["net_investment"] / sum((1 + loan["rate"]) ** -t for t in range(1, loan["years"] + 1))
        )
        more = books["running"][1] - base_books["running"][1]
        v["monthly_charge"] = (payment + more) / 12 / sum(house["dwellings"] for house in data["buildings"])
    if classes := data.get("classes"):
        year = data.get("stages", {"years": [0]})["years"][-1] + 1
        rated = sum(books[key][year] for key in PRIMARY) / sum(house["floor_area"] for house in data["buildings"])
        v["energy_class"] = next(
            (n for n, end in enumerate(classes["ends"].values(), 1) if rated <= end), len(classes["ends"]) + 1
        )
    saved = ("useful_energy", "space_heating", "hot_water", "final_energy", *FINAL, "ghg", "primary_energy", *PRIMARY)
    v |= {f"{name}_savings": base[name] - v[name] for name in saved}
    gain, invested, used = flows - base_flows, v["investment"], books["own_use"][1:].mean()
    v["npv"] = gain @ discount
    v["efficiency"] = over(v["useful_energy"], v["final_heating"] + v["final_hot_water"])
    v["heating_efficiency"] = over(v["space_heating"], v["final_heating"])
    v["hot_water_efficiency"] = over(v["hot_water"], v["final_hot_water"])
    v["self_consumption"], v["self_production"] = (
        over(used, v["electricity_production"]),
        over(used, books["demand"][1:].mean()),
    )
    v["profitability_index"], v["cost_savings"] = over(v["npv"] + invested, invested), 1 - running / base_running
    v["savings_per_investment"], v["roi"] = (
        over(v["final_energy_savings"], invested),
        over(surplus - base_surplus, invested),
    )
    rates = sorted(1 / x.real - 1 for x in np.roots(gain[::-1]) if abs(x.imag) < 1e-9 and x.real > 0)
    pays_first = invested and gain[np.abs(gain) > 1e-6][:1].sum() < 0
    nearest = [r for r in rates if r > 0][:1] if gain.sum() > 0 else [r for r in rates if r <= 0][-1:]
    v["irr"] = nearest[0] if pays_first and nearest else None
    finance, reinvest = (
        data["economics"].get(k, data["economics"]["discount_rate"]) for k in ("finance_rate", "reinvestment_rate")
    )
    paid = sum(-g / (1 + finance) ** t for t, g in enumerate(gain) if g < 0)
    earned = sum(g * (1 + reinvest) ** (last - t) for t, g in enumerate(gain) if g > 0)
    v["mirr"] = (earned / paid) ** (1 / last) - 1 if invested and earned else None
    v["payback"], balance = None, 0.0
    for t, present in enumerate(gain * discount):
        if invested and (pays_first or v["npv"] >= 0) and not books["first"][t + 1 :].any() and balance + present >= 0:
            v["payback"] = t - 1 - balance / present if balance < 0 else t
            break
        balance += present
    return v
