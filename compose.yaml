# This file has not been run. Put POSTGRES_PASSWORD and each PONDER_RPC_URL_<chainId> in a .env file beside it.
services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: sky
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: pg_isready -h 127.0.0.1 -U sky
      interval: 5s

  indexer:
    build: .
    init: true
    restart: unless-stopped
    command: start --host 0.0.0.0 --from latest
    env_file: .env
    environment:
      DATABASE_URL: postgres://sky@postgres/sky
      # Apart from the URL, a password needs no escaping.
      PGPASSWORD: ${POSTGRES_PASSWORD}
    ports:
      - 127.0.0.1:42069:42069
    depends_on:
      postgres:
        condition: service_healthy

volumes:
  postgres:
