"""A folder into which prices and positions are delivered, as a custodian would."""

import varcore
from tests.workspace.examples import simulated_prices

PRICES = simulated_prices(["A", "B", "C"], 400)
DAYS = PRICES.index[-70:]
HELD = {"A": 1000, "B": 500}


class Custody:
    def __init__(self, folder):
        self.folder, self.path = folder, folder / "risk.db"
        self.workspace = folder / "limits.toml"
        self.prices = PRICES.copy()

    @property
    def desk(self):
        return varcore.Desk(self.path)

    def deliver(self, day, held=HELD, name="Fund", more="", **keys):
        self.prices.loc[: DAYS[day]].to_csv(self.folder / "prices.csv")
        lines = "".join(f"{asset},{quantity}\n" for asset, quantity in held.items())
        (self.folder / "held.csv").write_text(f"Ticker,Quantity\n{lines}")
        keys = {"method": "historical", "window": 200, "level": 0.95} | keys
        stated = "".join(f"{key} = {value!r}\n" for key, value in keys.items())
        self.workspace.write_text(
            f'version = 2\n[[portfolios]]\nname = "{name}"\nfiles = "prices.csv"\n'
            f'positions_file = "held.csv"\n{stated}{more}'
        )
        return self

    def run(self, **options):
        return varcore.monitor(self.workspace, desk=self.path, **options)
