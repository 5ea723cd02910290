from threading import Event

from vrpweb.local.management.commands import web


def test_a_web_process_loads_slow_modules_without_waiting_for_them(monkeypatch):
    began, may_end, ended, options = Event(), Event(), Event(), {}
    monkeypatch.setattr(web, "HEAD_START", 0)
    monkeypatch.setattr(web, "list_algorithms", lambda: (began.set(), may_end.wait()))
    monkeypatch.setattr(web, "import_module", lambda name: name == "scipy.stats" and ended.set())
    monkeypatch.setattr(web._Server, "run", lambda server: options.update(hook=server.cfg.post_worker_init))
    web.Command().handle(bind="127.0.0.1:0", processes=1)
    options["hook"](None)
    assert began.wait(60)
    may_end.set()
    assert ended.wait(60)
