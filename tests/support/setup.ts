// A proxy configured on the machine must not come between the tests and their loopback servers.
for (const name of Object.keys(process.env)) {
  if (/^(npm_config_)?((https?|all|no)_?)?proxy$|^NODE_USE_ENV_PROXY$/i.test(name)) delete process.env[name];
}
