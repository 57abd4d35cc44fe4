// The API key. It lasts as long as the tab, unless the planner asks to keep it on this device.

const NAME = "shoploom.key";

export function storedKey() {
  return sessionStorage.getItem(NAME) ?? localStorage.getItem(NAME);
}

export function isKeyKept() {
  return localStorage.getItem(NAME) !== null;
}

export function storeKey(key, keep) {
  sessionStorage.removeItem(NAME);
  localStorage.removeItem(NAME);
  if (key) (keep ? localStorage : sessionStorage).setItem(NAME, key);
}
