"""A small fleet, and a client that fills in forms as a browser would."""

from html.parser import HTMLParser

TRAINER = """
[fleet]
name = "trainer"

[[location]]
name = "wing"
positions = ["left", "right"]

[[location]]
name = "spar"
"""


class Page(HTMLParser):
    """A response, with its visible `text`, its `links` by label, and the `values` of its forms."""

    def __init__(self, client, response):
        super().__init__()
        self.client, self.status, self.html = client, response.status_code, response.text
        self.url = response.url
        self.values, self.buttons, self.links, self.options = {}, {}, {}, {}
        self._words, self._open, self._select = [], None, None
        self.feed(self.html)
        self.text = " ".join(" ".join(self._words).split())

    def handle_starttag(self, tag, attrs):
        given = dict(attrs)
        if tag == "form":
            self._action, self.values = given["action"], {}
        elif tag == "input" and given.get("type") != "file":
            is_off = given.get("type") == "checkbox" and "checked" not in given
            self.values[given["name"]] = "" if is_off else given.get("value", "")
        elif tag == "select":
            self._select = given["name"]
        elif tag == "option" and self._select:
            if "selected" in given or self._select not in self.values:
                self.values[self._select] = given["value"]
            self._open = self.options, given["value"]
        elif tag == "button":
            self._open = self.buttons, (given.get("formaction", self._action), self.values)
        elif tag == "a" and "aria-label" in given:
            self.links[given["aria-label"]] = given["href"]
        elif tag == "a":
            self._open = self.links, given["href"]

    def handle_endtag(self, tag):
        self._open, self._select = None, None if tag == "select" else self._select

    def handle_data(self, data):
        self._words.append(data)
        if self._open:
            self._open[0][data.strip()] = self._open[1]

    def press(self, button, values=None, files=None, **more):
        action, filled = self.buttons[button]
        data = filled | (values or {}) | more
        return Page(self.client, self.client.post(action, data=data, files=files))

    def follow(self, link):
        return Page(self.client, self.client.get(self.links[link]))


def opener(client):
    """A function that opens a path, with its query as keywords."""
    client.follow_redirects = True
    del client.headers["x-form-token"]  # the forms must carry it themselves
    return lambda path, **query: Page(client, client.get(path, params=query))
