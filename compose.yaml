services:
  cweno:
    build: .
    image: cweno
    ports:
      - "127.0.0.1:8080:8080" # drop the address to serve other machines
    volumes:
      - data:/data
    environment:
      - CWENO_TOKEN # if unset here, `docker compose logs` shows the one that the daemon made
    restart: unless-stopped
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

volumes:
  data:
