package rpc

import (
	"cmp"
	"context"
	"net/http"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/emptypb"

	"authcenter/handlers/api"
	"authcenter/sdk/authpb"
)

const usersPath = api.Prefix + "/users"

type users struct {
	authpb.UnimplementedUserServiceServer
	rest bridge
}

// relayByID checks the id first, since it becomes part of a path.
func relayByID[Out proto.Message](ctx context.Context, rest bridge, method, id string, in proto.Message, out Out) (Out, error) {
	if !api.ID(id).Stored().Valid() {
		return out, invalid("id", "must be an id of 24 hex digits")
	}
	return relay(ctx, rest, method, usersPath+"/"+id, in, out)
}

func (u users) GetUser(ctx context.Context, in *authpb.GetUserRequest) (*authpb.User, error) {
	return relayByID(ctx, u.rest, http.MethodGet, in.GetId(), nil, &authpb.User{})
}

func (u users) CreateUser(ctx context.Context, in *authpb.CreateUserRequest) (*authpb.User, error) {
	return relay(ctx, u.rest, http.MethodPost, usersPath, cmp.Or(in.GetUser(), &authpb.UserFields{}), &authpb.User{})
}

func (u users) UpdateUser(ctx context.Context, in *authpb.UpdateUserRequest) (*authpb.User, error) {
	return relayByID(ctx, u.rest, http.MethodPut, in.GetId(), cmp.Or(in.GetUser(), &authpb.UserFields{}), &authpb.User{})
}

func (u users) DeleteUser(ctx context.Context, in *authpb.DeleteUserRequest) (*emptypb.Empty, error) {
	return relayByID(ctx, u.rest, http.MethodDelete, in.GetId(), nil, &emptypb.Empty{})
}
