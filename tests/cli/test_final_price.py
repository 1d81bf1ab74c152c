import json

import pytest

from terminal.cli.main import main


def final_price(symbol, rates):
    options = [word for rate in rates.split() for word in ("--rate", rate)]
    return main(["final-price", symbol, *options, "--json"])


@pytest.mark.parametrize(
    ("symbol", "rates", "price"),
    [
        ("HKEX:AUD/CNH:2027-03", "AUD/USD=0.6500 USD/CNH=7.1230", "4.6300"),  # 4.62995
        ("HKEX:EUR/CNH:2027-03", "EUR/USD=1.2500 USD/CNH=7.0002", "8.7503"),  # 8.75025
        ("HKEX:JPY/CNH:2020-03", "USD/JPY=150 USD/CNH=7.1", "4.7333"),
        ("HKEX:JPY/CNH", "USD/JPY=150 USD/CNH=7.100025", "4.7334"),  # 4.73335, by way of a third
        ("HKEX:INR/CNH:2027-03", "USD/INR=90 USD/CNH=7.1", "788.89"),
        ("HKEX:INR/USD:2027-03", "USD/INR=64.3335", "155.44"),
        ("HKEX:CNH/USD:2027-03", "USD/CNH=6.5411", "1.5288"),
        ("HKEX:USD/CNH:2027-03", "USD/CNH=7.0812 EUR/USD=1.1", "7.0812"),
        ("mcs", "ｕｓｄｃｎｈ＝７．０８", "7.0800"),
    ],
)
def test_each_formula_with_its_rounding(capsys, symbol, rates, price):
    assert final_price(symbol, rates) == 0
    assert json.loads(capsys.readouterr().out) == {"price": price}


@pytest.mark.parametrize(
    ("symbol", "rates", "cause"),
    [
        ("CJP", "USD/CNH=7.1", "needs a rate for USD/JPY"),
        ("CJP", "USD/JPY=0 USD/CNH=7.1", "USD/JPY: enter a rate above 0"),
        ("CJP", "USD/JPY=abc", "“abc” is not a price"),
        ("CJP", "150", "“150” is not a rate"),
        ("CJP", "USD/JPY=150 usdjpy=151", "given twice"),
        ("CJP", "USD/JPY=0.000000000001 USD/CNH=999999", "beyond any price"),
        ("ICE:EUR/USD:2027-03", "EUR/USD=1.1", "not settled at a fixing"),
        ("HKEX:GBP/CNH", "", "not a listed contract"),
    ],
)
def test_unusable_input_names_its_cause(capsys, symbol, rates, cause):
    assert final_price(symbol, rates) == 2
    assert cause in capsys.readouterr().err
