"""A camera, by GStreamer's RTSP server: rtsp://ann:PASSWORD@127.0.0.1:PORT/main. Usage: PORT PASSWORD"""
import sys

import gi

gi.require_version("Gst", "1.0")
gi.require_version("GstRtspServer", "1.0")
from gi.repository import GLib, Gst, GstRtspServer

Gst.init(None)
server = GstRtspServer.RTSPServer(address="127.0.0.1", service=sys.argv[1])
factory = GstRtspServer.RTSPMediaFactory()
factory.set_launch(
    "( videotestsrc is-live=true ! video/x-raw,format=I420,width=160,height=120,framerate=10/1"
    " ! openh264enc gop-size=10 ! rtph264pay name=pay0 config-interval=1"
    " audiotestsrc is-live=true ! audio/x-raw,rate=8000 ! alawenc ! rtppcmapay name=pay1 )"
)
permissions = GstRtspServer.RTSPPermissions()
for right in ["media.factory.access", "media.factory.construct"]:
    permissions.add_permission_for_role("viewer", right, True)
factory.set_permissions(permissions)
token = GstRtspServer.RTSPToken()
token.set_string("media.factory.role", "viewer")
auth = GstRtspServer.RTSPAuth()
auth.add_basic(GstRtspServer.RTSPAuth.make_basic("ann", sys.argv[2]), token)
server.set_auth(auth)
server.get_mount_points().add_factory("/main", factory)
server.attach(None)
GLib.MainLoop().run()
