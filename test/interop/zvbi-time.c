/* Feeds teletext PES on standard input to libzvbi, and prints the time and the offset in each packet 8/30. */
#include <libzvbi.h>
#include <stdio.h>

static void print(vbi_event *event, void *data) {
  printf("%ld %d\n", (long)event->ev.local_time->time, event->ev.local_time->seconds_east);
}

static vbi_bool decode(vbi_dvb_demux *demux, void *decoder, const vbi_sliced *lines, unsigned count, int64_t pts) {
  static double time;
  vbi_decode(decoder, (vbi_sliced *)lines, count, time += 0.04);
  return TRUE;
}

static void ignore(vbi_event *event, void *data) {}

int main(void) {
  vbi_decoder *decoder = vbi_decoder_new();
  vbi_event_handler_register(decoder, VBI_EVENT_TTX_PAGE, ignore, NULL);
  vbi_event_handler_register(decoder, VBI_EVENT_LOCAL_TIME, print, NULL);
  vbi_dvb_demux *demux = vbi_dvb_pes_demux_new(decode, decoder);
  uint8_t bytes[184];
  while (fread(bytes, sizeof bytes, 1, stdin)) vbi_dvb_demux_feed(demux, bytes, sizeof bytes);
  return 0;
}
