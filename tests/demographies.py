"""Small demographies, in the layout of a Demes file."""


def layout(*demes, **rest):
    return {"time_units": "generations", "demes": [*demes], **rest}


def deme(name, *epochs, **rest):
    """An epoch is a mapping, a size that lasts until today, or a size and its end time."""

    def epoch(given):
        if isinstance(given, dict):
            return given
        size, end = given if isinstance(given, tuple) else (given, 0)
        return {"start_size": size, "end_time": end}

    return {"name": name, "epochs": [*map(epoch, epochs)], **rest}


def split(time=400, first=500, second=2000, **rest):
    """A root of 1,000 diploids that splits into A and B."""
    children = (deme(x, size, ancestors=["root"]) for x, size in (("A", first), ("B", second)))
    return layout(deme("root", (1000, time)), *children, **rest)


def islands(count):
    """A root that split into some demes, which exchange migrants."""
    names = [f"D{i}" for i in range(count)]
    children = (deme(name, 1000, ancestors=["root"]) for name in names)
    return layout(deme("root", (1000, 400)), *children, migrations=[{"demes": names, "rate": 1e-4}])


def out_of_africa():
    """The model of Gutenkunst and others (2009)."""
    rates = {"YRI OOA": 25e-5, "YRI CEU": 3e-5, "YRI CHB": 1.9e-5, "CEU CHB": 9.6e-5}
    return layout(
        deme("ancestral", (7300, 220e3)),
        deme("AMH", (12300, 140e3), ancestors=["ancestral"]),
        deme("OOA", (2100, 21.2e3), ancestors=["AMH"]),
        deme("YRI", 12300, ancestors=["AMH"]),
        deme("CEU", {"start_size": 1000, "end_size": 29725}, ancestors=["OOA"]),
        deme("CHB", {"start_size": 510, "end_size": 54090}, ancestors=["OOA"]),
        migrations=[{"demes": pair.split(), "rate": rate} for pair, rate in rates.items()],
        time_units="years",
        generation_time=25,
    )


def everything():
    """Each kind of size and of event, with two roots, a deme that ends, and times in years."""
    linear = {"start_size": 300, "end_size": 1500, "size_function": "linear", "end_time": 0}
    return layout(
        deme("R", (1000, 1800), (600, 1200)),
        deme("S", (700, 500)),
        deme("A", linear, ancestors=["R"]),
        deme("B", {"start_size": 200, "end_size": 3000}, ancestors=["R"]),
        deme("C", 400, ancestors=["A", "S"], proportions=[0.7, 0.3], start_time=500),
        migrations=[
            {"source": "R", "dest": "S", "rate": 4e-4},
            {"source": "B", "dest": "A", "rate": 1e-3, "start_time": 900, "end_time": 100},
        ],
        pulses=[
            {"sources": ["A"], "dest": "B", "time": 300, "proportions": [0.2]},
            {"sources": ["B", "A"], "dest": "C", "time": 300, "proportions": [0.25, 0.1]},
        ],
        time_units="years",
        generation_time=2,
    )
