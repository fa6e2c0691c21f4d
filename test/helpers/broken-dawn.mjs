// Given to Node's --import, this makes the system's loader refuse Dawn's binary.
const { dlopen } = process;
process.dlopen = (module, file, ...flags) => {
  if (!file.endsWith('dawn.node')) return dlopen(module, file, ...flags);
  throw Object.assign(new Error("libc.so.6: version `GLIBC_2.34' not found"), { code: 'ERR_DLOPEN_FAILED' });
};
