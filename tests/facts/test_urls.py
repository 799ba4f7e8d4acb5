import pytest

from whywire.facts.io.urls import escaped_path, local_path


@pytest.mark.parametrize(
    ("url", "path"),
    [
        ("a%20b/c.jar", "a b/c.jar"),
        ("file:a.jar", "a.jar"),
        ("FILE:/a.jar", "/a.jar"),
        ("file:///a.jar", "/a.jar"),
        ("file://localhost/a.jar", "/a.jar"),
        (r"C:\a.jar", "C:/a.jar"),
        ("file:/C:/a.jar", "C:/a.jar"),
        ("file://C:/a.jar", "C:/a.jar"),
        ("file://localhost/C:/a.jar", "C:/a.jar"),
        ("mvn:g/a/1", None),
        ("file://host/a.jar", None),
        (r"\\host\share\a.jar", None),
        ("a%00.jar", None),
    ],
)
def test_the_path_in_a_url(url, path):
    assert local_path(url) == path


def test_a_share_is_read_only_inside_the_folder_that_the_user_named():
    assert escaped_path("file://host/karaf/etc/a%20b", "//host/karaf") == "//host/karaf/etc/a%20b"
    assert escaped_path("file://host/karaf2/a", "//host/karaf") is None
