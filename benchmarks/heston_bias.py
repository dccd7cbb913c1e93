"""The bias of Heston's scheme at its default steps, on the published cases."""

from mclab import finance
from tests.support.published import heston_cases


def main() -> None:
    print("| Case | Exact | Bias |\n|:--|--:|--:|")
    for name, (option, market, *_) in heston_cases().items():
        share = finance.European("call", 0, option.maturity)  # the scheme has its mean exactly
        e = finance.price(option, market, 10**6, method="antithetic", control=share, rng=1)
        exact = finance.exact_price(option, market)
        print(f"| {name} | {exact:.4f} | {e.value - exact:.4f} ± {e.stderr:.4f} |", flush=True)


if __name__ == "__main__":
    main()
