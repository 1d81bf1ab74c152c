"""Sharing whole lots out in proportion."""

from collections.abc import Mapping


def pro_rata(lots: int, weights: Mapping[str, int]) -> dict[str, int]:
    """Shares that add up to `lots`. Odd lots go by largest remainder, then weight, then name."""
    total = sum(weights.values())
    if not total:
        return dict.fromkeys(weights, 0)
    shares = {name: lots * weight // total for name, weight in weights.items()}
    queue = sorted(
        weights, key=lambda name: (-(lots * weights[name] % total), -weights[name], name)
    )
    for name in queue[: lots - sum(shares.values())]:
        shares[name] += 1
    return shares
