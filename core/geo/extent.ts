/** West, south, east and north in degrees. */
export type LonLatBounds = [number, number, number, number];

export type LonLat = [longitude: number, latitude: number];

export type Axis = "lon" | "lat";
