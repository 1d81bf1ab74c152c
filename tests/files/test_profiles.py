import pytest
from hypothesis import given
from hypothesis import strategies as st

from terminal.core.text import InputError
from terminal.files.profiles import Profiles, read_profile

HTTP = 'protocol = "http"\nurl = "{}"\nuser = "dealer"\n'
LIVE = HTTP.format("https://exchange.invalid")
FIX = (
    'protocol = "fix"\nversion = "FIX.4.4"\nhost = "::1"\nport = 9878\nsender = "A"\ntarget = "B"\n'
)


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "firm.toml").write_bytes(text.encode(encoding))
        return read_profile(tmp_path / "firm.toml")

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp932"])
def test_profile_reads_however_it_was_saved(read, tmp_path, encoding):
    text = f"# 本番の接続先\n{LIVE}ca_file = '証明書/ca.pem'\n".replace("\n", "\r\n")
    profile = read(text, encoding)
    assert (profile.name, profile.user) == ("firm", "dealer")
    assert profile.tls.ca_file == tmp_path / "証明書" / "ca.pem"


@pytest.mark.parametrize(
    ("url", "address", "practice"),
    [
        ("http://127.0.0.1:8700/", "http://127.0.0.1:8700", True),
        (" HTTP://LocalHost:８７００", "http://localhost:8700", True),
        ("http://[::1]:8700", "http://[::1]:8700", True),
        ("https://exchange.invalid/api/", "https://exchange.invalid/api", False),
    ],
)
def test_loopback_is_practice_unless_it_says_otherwise(read, url, address, practice):
    profile = read(HTTP.format(url))
    assert (profile.address, profile.practice) == (address, practice)
    opposite = f"practice = {str(not practice).lower()}"
    assert read(HTTP.format(url) + opposite).practice is not practice


def test_version_of_fix_is_not_the_version_of_the_format(read):
    assert read(f"format = 1\n{FIX}").fix.orders.name == "FIX.4.4 A B"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HTTP.format("http://exchange.invalid"), "“url”.*only verified TLS"),
        (HTTP.format("http://127.0.0.1.exchange.invalid"), "only verified TLS"),
        (HTTP.format("http://localhost.invalid"), "only verified TLS"),
        (HTTP.format("https://dealer:sesame@exchange.invalid"), "never holds a user"),
        (HTTP.format("https://exchange.invalid/?token=sesame"), "never holds a user"),
        (HTTP.format("https://exchange.invalid:99999"), "https://host:port"),
        (HTTP.format("exchange.invalid"), "https://host:port"),
        (HTTP.format("http://127.0.0.1") + 'ca_file = "ca.pem"', "starts with https"),
        (LIVE + 'token = "sesame"', "“token”.*never holds a secret"),
        (FIX + 'Password = "sesame"', "never holds a secret"),
        (LIVE + 'client_key = "-----BEGIN KEY sesame"', "name of the file"),
        (LIVE + 'client_key = "me.key"', "“client_certificate”"),
        (LIVE + "verify = false", "“verify”.*no such key"),
        (LIVE + 'practice = "no"', "“practice”.*true or false"),
        (LIVE + "format = 2\nnovelty = 1", "newer Kawase"),
        (LIVE + 'ca_file = "C:\\certs\\ca.pem"', "line 4.*Windows path"),
        (LIVE.replace('user = "dealer"', ""), "“user”.*missing"),
        (FIX.replace("4.4", "5.0"), "“version”.*FIX.4.2, FIX.4.4"),
        (FIX.replace("9878", "70000"), "“port”"),
        (FIX.replace('"A"', '"A\\u000156=C"'), "“sender”"),
        ("", "“protocol”.*missing"),
        pytest.param("a = " + "[" * 5000, "nested too deeply", id="nested"),
        pytest.param("#" * 70_000, "at most", id="large"),
    ],
)
def test_bad_profile_names_file_key_and_cause_but_no_secret(read, text, cause):
    with pytest.raises(InputError, match=f"firm.toml.*{cause}") as caught:
        read(text)
    assert "sesame" not in str(caught.value)


@given(user=st.text(st.characters(codec="utf-8"), max_size=20))
def test_saved_profile_reads_back_or_is_refused(tmp_path_factory, user):
    profiles = Profiles(tmp_path_factory.getbasetemp() / "saved-profiles")
    table = {"protocol": "http", "url": "https://exchange.invalid", "user": user}
    try:
        saved = profiles.save("東京 desk", table)
    except InputError as error:
        assert "“user”" in str(error)
    else:
        assert profiles.find("東京 DESK") == saved


@pytest.mark.parametrize("name", ["../up", "a/b", "a\\b", "", ".", "NUL", "c:x", "x" * 61])
def test_name_never_leaves_the_folder(tmp_path, name):
    with pytest.raises(InputError, match="name"):
        Profiles(tmp_path).path(name)


def test_unknown_name_lists_the_known_ones(tmp_path):
    (tmp_path / "tokyo.toml").write_text(LIVE)
    with pytest.raises(InputError, match=r"“osaka”\. Profiles here: tokyo"):
        Profiles(tmp_path).find("osaka")
