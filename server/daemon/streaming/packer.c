/* Packs a subscription's agents in the frame codec. */
#include "daemon/streaming/packer.h"

#include "run/messages.h"

static SharedReel *join_reel(Reels *reels, CodecFormat format)
{
    SharedReel *found = NULL;
    for (SharedReel *shared = reels->items; shared < reels->items + PACKER_REELS; shared++) {
        if (shared->users > 0 && shared->format.precision == format.precision &&
            shared->format.headings == format.headings) {
            shared->users++;
            return shared;
        }
        found = shared->users == 0 ? shared : found;
    }
    if (found) {
        *found = (SharedReel){shared_encoder_create(format), format, 1};
        message_check_memory(found->encoder != NULL);
    }
    return found;
}

Packer packer_open(Reels *reels, CodecFormat format)
{
    Packer packer = {.shared = reels ? join_reel(reels, format) : NULL};
    if (!packer.shared) {
        packer.encoder = encoder_create(format);
        message_check_memory(packer.encoder != NULL);
    }
    return packer;
}

void packer_close(Packer *packer)
{
    if (packer->shared && --packer->shared->users == 0)
        shared_encoder_destroy(packer->shared->encoder);
    view_stream_free(&packer->cut);
    encoder_destroy(packer->encoder);
}

void packer_restart(Packer *packer)
{
    packer->cut.started = false;
    if (packer->encoder)
        encoder_restart(packer->encoder);
}

void packer_pack(Packer *packer, const CodecAgents *agents, Bytes *out)
{
    out->size = 0;
    message_check_memory(encoder_encode(packer->encoder, agents->items, agents->count, out));
}

void packer_pack_view(Packer *packer, Roster *roster, const Outlook *outlook, uint64_t frame,
                      Bytes *out)
{
    if (!packer->shared) {
        packer_pack(packer, roster_gather(roster, outlook), out);
        return;
    }
    ViewFrame shot = {frame, roster->steered.items, outlook->places.items, outlook->places.count};
    out->size = 0;
    message_check_memory(shared_encoder_write(packer->shared->encoder, &packer->cut, &shot, out));
}
