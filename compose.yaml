# Two mapsift servers on one PostGIS, behind nginx on port 8080. See docs/production.md.
services:
  postgis:
    image: postgis/postgis:17-3.5
    environment:
      POSTGRES_DB: maps
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD, of letters and digits}
    healthcheck:
      test: pg_isready -h 127.0.0.1 -U postgres
      interval: 5s
      start_period: 60s
    restart: unless-stopped
    volumes:
      - postgis:/var/lib/postgresql/data

  mapsift:
    build: .
    init: true
    depends_on:
      postgis:
        condition: service_healthy
    deploy:
      replicas: 2
    environment:
      DATABASE_URL: postgres://postgres:${POSTGRES_PASSWORD}@postgis/maps
      MAPSIFT_ADMIN_TOKEN: ${MAPSIFT_ADMIN_TOKEN:-}
    restart: unless-stopped
    stop_grace_period: 30s
    volumes:
      - data:/data

  nginx:
    image: nginx:stable-alpine
    depends_on:
      - mapsift
    ports:
      - 8080:80
    restart: unless-stopped
    volumes:
      - ./docs/nginx.conf:/etc/nginx/conf.d/default.conf:ro

volumes:
  postgis:
  data:
