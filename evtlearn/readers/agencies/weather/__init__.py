"""The layouts of weather stations.

- `ghcn`, `ghcn_csv`, `ghcn_dly`: NOAA's daily records.
- `isd`, `isd_csv`, `isd_fixed`: NOAA's hourly records.
- `ecad`: the European Climate Assessment & Dataset.
- `canada`, `dwd`, `knmi`, `hadcet`: Canada, Germany, the Netherlands and central England.
- `tenths`: values stored as whole tenths.
"""
