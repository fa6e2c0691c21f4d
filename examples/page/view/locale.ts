// Under the POSIX locale Chromium reports a language that Intl refuses, and uPlot would throw while it loads.
try {
  Intl.getCanonicalLocales(navigator.language);
} catch {
  Object.defineProperty(navigator, 'language', { value: 'en-US' });
}
