export { default as axios } from 'axios';
export { default as rezo } from 'rezo';
export { default as core } from 'rezo/core';
