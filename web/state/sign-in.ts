// The little that a visitor's page knows of signing in. The rest is in web/staff.

/** Where the token is kept in sessionStorage. While it is there, the staff code loads by itself. */
export const STAFF_STORAGE_KEY = "mapsift-staff-token";

export function isSignedIn(): boolean {
  try {
    return sessionStorage.getItem(STAFF_STORAGE_KEY) !== null;
  } catch {
    return false;
  }
}

/** Moves the token of a `#staff=TOKEN` link out of the address bar, from where it would be shared. */
export function takeTokenFromAddress(): void {
  const fragment = new URLSearchParams(location.hash.slice(1).replaceAll("+", "%2B"));
  const token = fragment.get("staff");
  if (!token) return;
  history.replaceState(null, "", location.hash.replace(/([#&]staff)=[^&]*/g, "$1"));
  try {
    sessionStorage.setItem(STAFF_STORAGE_KEY, token);
  } catch {
    // With no storage, the sign-in form asks for it.
  }
}
