using Workerd = import "/workerd/workerd.capnp";

const config :Workerd.Config = (
  services = [
    (name = "tour", worker = (
      modules = [(name = "worker.js", esModule = embed "worker.bundle.js")],
      bindings = [(name = "origin", fromEnvironment = "ORIGIN")],
      compatibilityDate = "2025-01-01",
      globalOutbound = "loopback",
    )),
    (name = "loopback", network = (allow = ["127.0.0.1/32"])),
  ],
);
