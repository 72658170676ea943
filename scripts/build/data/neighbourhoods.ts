/** A circle of built-up land. `price` is a made-up typical price of a night, in dollars. */
export type Neighbourhood = [name: string, lon: number, lat: number, radiusMetres: number, price: number];

export interface DemoCity {
  name: string;
  listings: number;
  neighbourhoods: Neighbourhood[];
}

export const DEMO_CITIES: DemoCity[] = [
  {
    name: "New York City",
    listings: 1500,
    neighbourhoods: [
      ["Greenwich Village", -73.997, 40.731, 900, 260],
      ["Midtown", -73.984, 40.753, 1100, 280],
      ["Upper East Side", -73.957, 40.775, 550, 240],
      ["Upper West Side", -73.975, 40.788, 450, 230],
      ["Harlem", -73.946, 40.809, 850, 150],
      ["Williamsburg", -73.95, 40.711, 1200, 200],
      ["Park Slope", -73.981, 40.673, 800, 190],
      ["Bedford-Stuyvesant", -73.938, 40.684, 1900, 140],
      ["Flatbush", -73.955, 40.639, 1900, 110],
      ["Astoria", -73.918, 40.764, 1200, 135],
      ["Jackson Heights", -73.881, 40.746, 1700, 105],
      ["Jamaica", -73.8, 40.701, 2100, 90],
      ["Fordham", -73.897, 40.855, 1200, 85],
    ],
  },
  {
    name: "Yonkers",
    listings: 250,
    neighbourhoods: [
      ["Nodine Hill", -73.884, 40.934, 1100, 115],
      ["Lincoln Park", -73.872, 40.919, 900, 125],
      ["Bryn Mawr", -73.861, 40.944, 800, 145],
    ],
  },
  {
    name: "Buffalo",
    listings: 500,
    neighbourhoods: [
      ["Allentown", -78.871, 42.899, 900, 115],
      ["Elmwood Village", -78.877, 42.918, 1100, 125],
      ["North Park", -78.854, 42.949, 1300, 100],
      ["University Heights", -78.822, 42.944, 1200, 75],
      ["Broadway-Fillmore", -78.835, 42.897, 1800, 65],
      ["South Buffalo", -78.812, 42.846, 1100, 80],
    ],
  },
  {
    name: "Rochester",
    listings: 400,
    neighbourhoods: [
      ["Park Avenue", -77.582, 43.15, 900, 120],
      ["South Wedge", -77.602, 43.141, 700, 100],
      ["19th Ward", -77.652, 43.135, 1000, 70],
      ["Beechwood", -77.574, 43.171, 1300, 75],
      ["Edgerton", -77.64, 43.174, 900, 65],
    ],
  },
  {
    name: "Syracuse",
    listings: 350,
    neighbourhoods: [
      ["Armory Square", -76.152, 43.046, 800, 120],
      ["Westcott", -76.119, 43.039, 1100, 95],
      ["Eastwood", -76.108, 43.068, 1000, 75],
      ["Tipperary Hill", -76.185, 43.046, 750, 80],
    ],
  },
];
