from benchmarks.backtest import back_test


def test_a_year_of_strain_gives_two_years_damage_and_a_month_a_wider_band(shared_data):
    rows = ["1 month; SCADA of both years", "12 months; SCADA of both years"]
    month, year = back_test(shared_data / "scada/la-haute-borne_R80711.csv.gz", range(3), rows).values()
    assert (year.error < 0.1).all()
    assert (month.high / month.low > year.high / year.low).all()
    assert max(month.headline.max(), year.headline.max()) < 1.1
    assert not year.load_change.any()
