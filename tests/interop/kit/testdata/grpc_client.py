"""Calls every required method through stubs that protoc made from the .proto file."""

import sys
from collections.abc import Callable

import grpc
from authcenter.v1 import auth_pb2 as pb
from authcenter.v1 import auth_pb2_grpc as stubs
from grpc_health.v1 import health_pb2, health_pb2_grpc


def refused(call: Callable[[], object]) -> str:
    try:
        call()
    except grpc.RpcError as error:
        return f"{error.code().name} {error.details().split(':')[0]}"
    return "accepted"


def bearer(token: str) -> list[tuple[str, str]]:
    return [("authorization", f"Bearer {token}")]


def main(address: str, admin_password: str, password: str) -> None:
    with grpc.insecure_channel(address, options=[("grpc.enable_http_proxy", 0)]) as channel:
        auth, users = stubs.AuthServiceStub(channel), stubs.UserServiceStub(channel)
        health = health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest())
        print(health_pb2.HealthCheckResponse.ServingStatus.Name(health.status))

        admin = bearer(auth.Login(pb.LoginRequest(username="admin", password=admin_password)).access_token)
        fields = pb.UserFields(username="李雷", password=password)
        user_id = users.CreateUser(pb.CreateUserRequest(user=fields), metadata=admin).id
        users.UpdateUser(pb.UpdateUserRequest(id=user_id, user=pb.UserFields(email="li@example.com")), metadata=admin)
        print(users.GetUser(pb.GetUserRequest(id=user_id), metadata=admin).email)

        first = auth.Login(pb.LoginRequest(email="li@example.com", password=password))
        token = auth.RefreshToken(pb.RefreshTokenRequest(refresh_token=first.refresh_token)).access_token
        print(auth.VerifyToken(pb.VerifyTokenRequest(token=token)).username)
        question = pb.CheckPermissionRequest(token=token, resource="knowledge", action="READ")
        print(auth.CheckPermission(question).allowed)
        question.action = "DELETE"
        print(refused(lambda: auth.CheckPermission(question)))

        change = pb.ChangePasswordRequest(current_password=password, new_password="fern-ladder-comet-17")
        auth.ChangePassword(change, metadata=bearer(token))
        auth.Logout(pb.LogoutRequest(), metadata=bearer(token))
        print(refused(lambda: auth.VerifyToken(pb.VerifyTokenRequest(token=token))))
        users.DeleteUser(pb.DeleteUserRequest(id=user_id), metadata=admin)
        print(refused(lambda: users.GetUser(pb.GetUserRequest(id=user_id), metadata=admin)))


if __name__ == "__main__":
    main(*sys.argv[1:])
