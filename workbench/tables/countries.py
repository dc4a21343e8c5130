"""Country names and ISO codes."""

from functools import cache

import pycountry

_ALIASES = {"uk": "GB", "korea": "KR", "russia": "RU", "turkey": "TR", "ivory coast": "CI"}


def country_code(text: str) -> str:
    """The two-letter ISO code of a country's code or name; unknown text comes back as it is.

    >>> country_code("South Korea"), country_code("NA"), country_code("Atlantis")
    ('KR', 'NA', 'Atlantis')
    """
    return _codes().get(text.strip().casefold(), text)


def country_name(code: str) -> str:
    """The everyday name of a country; an unknown code comes back as it is."""
    country = pycountry.countries.get(alpha_2=code)
    return str(getattr(country, "common_name", country.name)) if country else code


@cache
def _codes() -> dict[str, str]:
    spellings = ("alpha_2", "alpha_3", "name", "common_name", "official_name")
    return _ALIASES | {
        getattr(country, spelling).casefold(): country.alpha_2
        for country in pycountry.countries
        for spelling in spellings
        if hasattr(country, spelling)
    }
