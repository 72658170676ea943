// The admin token's storage, which tells the page whether to load web/staff. It is per tab, and never a cookie.

const STORAGE_KEY = "mapsift-staff-token";

export function storedToken(): string | undefined {
  try {
    return sessionStorage.getItem(STORAGE_KEY) ?? undefined;
  } catch {
    return undefined;
  }
}

export function storeToken(token: string | undefined): void {
  try {
    if (token) sessionStorage.setItem(STORAGE_KEY, token);
    else sessionStorage.removeItem(STORAGE_KEY);
  } catch {
    // With no storage, the sign-in form asks for the token on each visit.
  }
}

/** Moves the token of a `#staff=TOKEN` link out of the address bar, from where it would be shared. */
export function takeTokenFromUrl(): void {
  const fragment = new URLSearchParams(location.hash.slice(1).replaceAll("+", "%2B"));
  const token = fragment.get("staff");
  if (!token) return;
  history.replaceState(null, "", location.hash.replace(/([#&]staff)=[^&]*/g, "$1"));
  storeToken(token);
}
