FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
COPY sdk/go.mod sdk/go.sum ./sdk/
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -tags nomsgpack -trimpath -ldflags=-s -o /out/authcenter ./cmd/authcenter && mkdir -m 700 /out/data

FROM gcr.io/distroless/static-debian13:nonroot
COPY --from=build /out/authcenter /usr/local/bin/authcenter
COPY --from=build --chown=65532:65532 /out/data /data
USER 65532:65532
WORKDIR /data
ENV AUTHCENTER_SERVER_HOST=0.0.0.0 AUTHCENTER_DATA_DIR=/data
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=6s --start-period=30s CMD ["authcenter", "ready"]
ENTRYPOINT ["authcenter"]
CMD ["serve"]
