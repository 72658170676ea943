// Projection methods and their parameters under the names of EPSG, OGC WKT and Esri, and what they are in PROJ.
import type { ProjParameters } from "./proj-string.js";

/** Angles are in degrees and lengths in metres. */
export interface MethodValues {
  latitude?: number;
  longitude?: number;
  falseOriginLatitude?: number;
  parallel1?: number;
  parallel2?: number;
  azimuth?: number;
  gridAngle?: number;
  scale?: number;
  easting?: number;
  northing?: number;
  height?: number;
}

export type Role = keyof MethodValues;

const ROLE_NAMES: Record<Role, RegExp> = {
  latitude: /^(latitudeof(naturalorigin|origin|cent(er|re)|projectioncent(er|re))|centralparallel)$/,
  longitude:
    /^(centralmeridian|longitudeof(naturalorigin|falseorigin|origin|cent(er|re)|projectioncent(er|re)))$/,
  falseOriginLatitude: /^latitudeoffalseorigin$/,
  parallel1: /^(standardparallel1|latitudeof(1st)?standardparallel)$/,
  parallel2: /^(standardparallel2|latitudeof2ndstandardparallel)$/,
  azimuth: /^(azimuth(ofinitialline|atprojectioncentre)?|colatitudeofconeaxis)$/,
  gridAngle: /^(rectifiedgridangle|anglefromrectifiedtoskewgrid|xyplanerotation)$/,
  scale: /^(scalefactor.*|ellipsoidscalingfactor)$/,
  easting: /^(falseeasting|eastingat.*)$/,
  northing: /^(falsenorthing|northingat.*)$/,
  height: /^(satelliteheight|height|projectionplaneoriginheight)$/,
};

/** Spelling, case and punctuation differ between dialects. */
export function simplifyName(name: string): string {
  return name
    .toLowerCase()
    .replace("+", "plus")
    .replace(/[^a-z0-9]/g, "");
}

export function roleOf(parameterName: string): Role | undefined {
  const name = simplifyName(parameterName);
  return (Object.keys(ROLE_NAMES) as Role[]).find((role) => ROLE_NAMES[role].test(name));
}

export function kindOf(role: Role): "angle" | "length" | "scale" {
  if (role === "scale") return "scale";
  return role === "easting" || role === "northing" || role === "height" ? "length" : "angle";
}

type Terms = Record<string, string | number | undefined>;
type Method = (values: MethodValues) => Terms;

function origin(values: MethodValues): Terms {
  return { lat_0: values.falseOriginLatitude ?? values.latitude ?? 0, lon_0: values.longitude ?? 0 };
}

function withTerms(method: Method, terms: Terms): Method {
  return (values) => ({ ...method(values), ...terms });
}

function centered(proj: string): Method {
  return (values) => ({ proj, ...origin(values) });
}

function scaled(proj: string): Method {
  return (values) => ({ proj, ...origin(values), k: values.scale ?? 1 });
}

function worldMap(proj: string): Method {
  return (values) => ({ proj, lon_0: values.longitude ?? 0 });
}

const conic =
  (proj: string): Method =>
  (values) => {
    const first = values.parallel1 ?? values.latitude ?? 0;
    const second = values.parallel2 ?? first;
    // The order of the parallels has no effect, and dialects differ in it.
    const parallels = { lat_1: Math.min(first, second), lat_2: Math.max(first, second) };
    return { proj, ...origin(values), ...parallels, k: proj === "lcc" ? (values.scale ?? 1) : undefined };
  };

const mercator: Method = ({ longitude = 0, parallel1, latitude, scale = 1 }) => {
  const trueAt = parallel1 || latitude;
  return { proj: "merc", lon_0: longitude, ...(trueAt ? { lat_ts: trueAt } : { k: scale }) };
};

const pseudoMercator: Method = withTerms(mercator, { nadgrids: "@null" });

const polarStereographic: Method = ({ parallel1, latitude = 90, longitude = 0, scale = 1 }) => {
  const trueAt = parallel1 ?? latitude;
  const sizing = Math.abs(trueAt) > 90 - 1e-9 ? { k: scale } : { lat_ts: trueAt };
  return { proj: "stere", lat_0: trueAt < 0 ? -90 : 90, lon_0: longitude, ...sizing };
};

const hotine =
  (isFromCenter: boolean): Method =>
  (values) => {
    const { latitude = 0, longitude = 0, azimuth = 90, gridAngle = azimuth, scale = 1 } = values;
    const isSwiss = isFromCenter && Math.abs(azimuth - 90) < 1e-6 && Math.abs(gridAngle - 90) < 1e-6;
    if (isSwiss) return scaled("somerc")(values);
    return {
      proj: "omerc",
      no_uoff: isFromCenter ? undefined : "",
      lat_0: latitude,
      lonc: longitude,
      alpha: azimuth,
      gamma: gridAngle,
      k: scale,
    };
  };

const geostationary =
  (sweep: string): Method =>
  (values) => ({ ...worldMap("geos")(values), h: values.height ?? 35785831, sweep });

const equirectangular: Method = (values) => ({ ...centered("eqc")(values), lat_ts: values.parallel1 ?? 0 });
const equalArea: Method = (values) => ({ ...worldMap("cea")(values), lat_ts: values.parallel1 ?? 0 });

/** `R_A` asks for the sphere of equal area in place of the ellipsoid, and `sphere` for that of its major axis. */
const METHODS: [RegExp, Method][] = [
  [/^(transversemercator(3d|complex)?|gausskruger)$/, scaled("tmerc")],
  [/^transversemercatorsouthorient/, withTerms(scaled("tmerc"), { axis: "wsu" })],
  [/^lambert(conformalconic|conicconformal)(1sp|1spvariantb|2sp|2spmichigan)?$/, conic("lcc")],
  [/^albers/, conic("aea")],
  [/^equidistantconic$/, conic("eqdc")],
  [/^mercator(1sp|2sp|varianta|variantb)?(spherical)?$/, mercator],
  [/^(popularvisualisationpseudomercator|mercatorauxiliarysphere)$/, pseudoMercator],
  [/^(polarstereographic(variant[ab])?|stereographic(north|south)pole)$/, polarStereographic],
  [
    /^stereographic$/,
    (values) => (Math.abs(values.latitude ?? 0) === 90 ? polarStereographic : scaled("stere"))(values),
  ],
  [/^(oblique|double)stereographic$/, scaled("sterea")],
  [
    /^(hotineobliquemercator(varianta|azimuthnaturalorigin)?|rectifiedskeworthomorphicnaturalorigin)$/,
    hotine(false),
  ],
  [
    /^(hotineobliquemercator(variantb|azimuthcenter)|rectifiedskeworthomorphiccenter|obliquemercator|swissobliquecylindrical)$/,
    hotine(true),
  ],
  [/^labordeobliquemercator$/, (values) => ({ ...scaled("labrd")(values), azi: values.azimuth })],
  [/^lambertazimuthalequalarea$/, centered("laea")],
  [/^lambertazimuthalequalareaspherical$/, withTerms(centered("laea"), { R_A: "" })],
  [/^((modified)?azimuthalequidistant)$/, centered("aeqd")],
  [/^cassini(soldner)?$/, centered("cass")],
  [/^hyperboliccassinisoldner$/, withTerms(centered("cass"), { hyperbolic: "" })],
  [/^(american)?polyconic$/, centered("poly")],
  [/^newzealandmapgrid$/, centered("nzmg")],
  [/^orthographic$/, centered("ortho")],
  [/^gnomonic$/, centered("gnom")],
  [/^krovak(northorientated)?$/, (values) => ({ ...scaled("krovak")(values), alpha: values.azimuth })],
  [
    /^(colombiaurban|igacplanocartesiano)$/,
    (values) => ({ ...centered("col_urban")(values), h_0: values.height }),
  ],
  [/^(equirectangular|equidistantcylindrical(ellipsoidal)?)$/, equirectangular],
  [/^(equidistantcylindricalspherical|platecarree)$/, withTerms(equirectangular, { sphere: "" })],
  [/^behrmann$/, withTerms(worldMap("cea"), { lat_ts: 30 })],
  [/^(lambert)?cylindricalequalarea$/, equalArea],
  [/^lambertcylindricalequalareaspherical$/, withTerms(equalArea, { R_A: "" })],
  [/^bonne$/, (values) => ({ ...worldMap("bonne")(values), lat_1: values.parallel1 ?? values.latitude })],
  [/^geostationarysatellite(sweepy)?$/, geostationary("y")],
  [/^geostationarysatellitesweepx$/, geostationary("x")],
  [/^millercylindrical$/, withTerms(worldMap("mill"), { R_A: "" })],
  [/^vandergrinteni?$/, withTerms(worldMap("vandg"), { R_A: "" })],
  [/^sinusoidal$/, worldMap("sinu")],
  [/^mollweide$/, worldMap("moll")],
  [/^robinson$/, worldMap("robin")],
  [/^equalearth$/, worldMap("eqearth")],
  [/^eckertvi$/, worldMap("eck6")],
];

/** Twelve digits keep a hundredth of a millimetre, and drop the noise of converting units. */
export function formatNumber(value: number): string {
  return String(Number(value.toPrecision(12)));
}

/** The PROJ parameters of a method, or undefined for one that proj4 cannot compute. */
export function projectionOf(methodName: string, values: MethodValues): ProjParameters | undefined {
  const name = simplifyName(methodName);
  const method = METHODS.find(([names]) => names.test(name))?.[1];
  if (!method) return undefined;
  const terms = Object.entries({ ...method(values), x_0: values.easting ?? 0, y_0: values.northing ?? 0 });
  return Object.fromEntries(
    terms.map(([key, value]) => [key, typeof value === "number" ? formatNumber(value) : value]),
  );
}
