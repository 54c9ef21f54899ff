"""The ten markets of Maia et al. (2016), and what the paper found in each."""

from varcore.studies.paper import Market


def _dollar(code: str, name: str) -> Market:
    pair, ticker = f"usd{code.lower()}", f"yahoo:{code}=X"
    spellings = (pair, f"{code.lower()}=x")
    return Market(f"the US dollar in {name}", (ticker,), (f"sample:{pair}",), False, spellings)


def _index(title: str, symbol: str, *spellings: str) -> Market:
    return Market(title, (f"yahoo:{symbol}",), spellings=(*spellings, symbol.lower()))


MARKETS = {
    "usdbrl": _dollar("BRL", "reais"),
    "usdrub": _dollar("RUB", "roubles"),
    "usdinr": _dollar("INR", "rupees"),
    "usdcny": _dollar("CNY", "yuan"),
    "usdzar": _dollar("ZAR", "rand"),
    "ibovespa": _index("the Ibovespa", "^BVSP", "ibov"),
    "moex": _index("the MOEX index", "IMOEX.ME", "moex"),
    "sensex": _index("the Sensex", "^BSESN", "sensex"),
    "shanghai": _index("the Shanghai Composite", "000001.SS", "shanghai"),
    "jse": _index("the JSE All Share", "^J203.JO", "jse"),
}

# Tables 1 and 2: the returns' number, deviation, maximum and minimum.
RETURNS = {
    "usdbrl": (5585, 0.010154, 0.099750, -0.103436),
    "usdrub": (5650, 0.011876, 0.235786, -0.277805),
    "usdinr": (5499, 0.003852, 0.039038, -0.032938),
    "usdcny": (5629, 0.000791, 0.018397, -0.020322),
    "usdzar": (5651, 0.009912, 0.154965, -0.066299),
    "ibovespa": (5356, 0.022713, 0.288248, -0.172258),
    "moex": (4466, 0.027330, 0.275005, -0.233356),
    "sensex": (5345, 0.015728, 0.159900, -0.118092),
    "shanghai": (5264, 0.020305, 0.288610, -0.179051),
    "jse": (5061, 0.012355, 0.072656, -0.126284),
}

# Tables 3 and 4: ARLS, modified EGARCH and GARCH, each at 10, 21 and 63 days.
MEAN_VAR_PERCENT = {
    "usdbrl": (4.75, 6.96, 11.95, 1.76, 2.50, 3.76, 5.09, 7.43, 13.20),
    "usdrub": (5.46, 7.43, 11.05, 4.00, 5.69, 8.88, 8.42, 13.85, 42.59),
    "usdinr": (2.18, 3.36, 6.32, 0.91, 1.33, 2.18, 2.62, 3.95, 8.11),
    "usdcny": (0.47, 0.70, 1.20, 0.13, 0.18, 0.27, 0.56, 0.76, 1.12),
    "usdzar": (4.00, 6.00, 11.17, 1.42, 2.06, 3.73, 4.31, 6.66, 15.14),
    "ibovespa": (8.05, 11.9, 22.11, 4.7, 6.75, 11.77, 8.40, 12.60, 24.25),
    "moex": (7.00, 10.61, 20.70, 4.14, 5.93, 9.89, 8.19, 12.70, 26.13),
    "sensex": (5.45, 8.08, 14.45, 2.84, 4.09, 7.10, 5.93, 9.05, 17.90),
    "shanghai": (7.74, 10.91, 16.22, 4.38, 5.86, 8.71, 8.78, 12.77, 22.15),
    "jse": (4.65, 6.89, 13.09, 2.40, 3.48, 6.21, 4.89, 7.22, 13.88),
}
VIOLATIONS = {
    "usdbrl": (5, 5, 0, 89, 83, 87, 5, 5, 0),
    "usdrub": (27, 24, 36, 61, 57, 85, 7, 2, 0),  # the rate printed under 85 implies 88
    "usdinr": (23, 17, 0, 115, 96, 56, 12, 9, 1),
    "usdcny": (44, 57, 42, 144, 175, 220, 46, 68, 73),
    "usdzar": (0, 0, 0, 78, 46, 28, 1, 0, 0),
    "ibovespa": (13, 6, 3, 73, 74, 97, 12, 4, 0),
    "moex": (28, 27, 0, 63, 65, 36, 20, 16, 0),
    "sensex": (21, 10, 0, 61, 48, 24, 19, 8, 0),
    "shanghai": (27, 27, 31, 75, 77, 55, 23, 21, 18),
    "jse": (25, 14, 1, 71, 65, 37, 23, 15, 1),
}
