/* Packs a subscription's agents in the frame codec. */
#include "net/streaming/packer.h"

#include "net/messages.h"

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
        *found = (SharedReel){reel_create(format), format, 1};
        message_check_memory(found->reel != NULL);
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
        reel_destroy(packer->shared->reel);
    cut_free(&packer->cut);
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
    Shot shot = {frame, roster->steered.items, outlook->places.items, outlook->places.count};
    out->size = 0;
    message_check_memory(reel_encode(packer->shared->reel, &packer->cut, &shot, out));
}
