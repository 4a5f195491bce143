/* Prints the start and length, in seconds, of each silence over 20 ms on a loopback port, by the kernel's receive times. */
#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

int main(int argc, char **argv) {
  if (argc != 2) return 2;
  int udp = socket(AF_INET, SOCK_DGRAM, 0), on = 1, buffer_size = 1 << 24;
  struct sockaddr_in address = {AF_INET, htons(atoi(argv[1])), {htonl(INADDR_LOOPBACK)}};
  setsockopt(udp, SOL_SOCKET, SO_TIMESTAMPNS, &on, sizeof on);
  if (setsockopt(udp, SOL_SOCKET, SO_RCVBUFFORCE, &buffer_size, sizeof buffer_size))
    setsockopt(udp, SOL_SOCKET, SO_RCVBUF, &buffer_size, sizeof buffer_size);
  if (bind(udp, (struct sockaddr *)&address, sizeof address)) return perror("bind"), 1;

  for (double previous = 0;;) {
    char data[65536], control[64];
    struct iovec into = {data, sizeof data};
    struct msghdr message = {.msg_iov = &into, .msg_iovlen = 1, .msg_control = control, .msg_controllen = sizeof control};
    if (recvmsg(udp, &message, MSG_DONTWAIT) < 0) {
      nanosleep(&(struct timespec){0, 5000000}, NULL);
      continue;
    }
    struct timespec arrival;
    memcpy(&arrival, CMSG_DATA(CMSG_FIRSTHDR(&message)), sizeof arrival);
    double time = arrival.tv_sec + arrival.tv_nsec / 1e9;
    if (previous && time - previous > 0.02) printf("%.4f %.4f\n", previous, time - previous), fflush(stdout);
    previous = time;
  }
}
