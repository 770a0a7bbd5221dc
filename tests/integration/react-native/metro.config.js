const config = require('@react-native/metro-config').getDefaultConfig(__dirname);

// The minifier may name a function `of`, and Hermes 0.12 cannot parse `yield of(x)`. React Native's own Hermes can.
config.transformer.minifierConfig.mangle = false;

module.exports = config;
