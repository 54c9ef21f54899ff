from playwright.sync_api import expect

from tests.data.writing import bars


def test_a_companys_name_finds_its_prices(visit, web):
    name = "Petróleo Brasileiro S.A. - Petrobras"
    web.yahoo.add("PBR", bars(700, 1), name=name)
    web.yahoo.add("PETR3.SA", bars(700, 2), name=name, exchange="São Paulo", currency="BRL")
    visitor = visit()
    box = visitor.widget("stSelectbox", "Data").get_by_role("combobox")
    box.click()
    box.fill("Petróleo Brasileiro")
    box.press("Enter")
    expect(visitor.sidebar).to_contain_text(f"Found {name} (NYSE).")
    expect(visitor.main).to_contain_text("USD in PBR")
    visitor.settle().select("Matches", f"PETR3.SA, São Paulo: {name}")
    expect(visitor.main).to_contain_text("BRL in PETR3.SA")
    assert "data=PETR3.SA" in visitor.page.url
    assert web.downloads() == ["PBR", "PETR3.SA"]
