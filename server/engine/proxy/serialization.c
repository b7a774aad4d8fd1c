/* Saves and restores the proxy, for checkpoints. */
#include "proxy/state.h"

void proxy_serialize(Proxy *proxy, Serializer *serializer)
{
    SERIALIZE_RAW(serializer, proxy->frame);
    proxy->agents.count = serialize_count(serializer, proxy->agents.count, sizeof(ProxyAgent));
    ARRAY_RESERVE(&proxy->agents, proxy->agents.count);
    for (size_t id = 0; id < proxy->agents.count; id++) {
        serialize_items(serializer, &proxy->agents.items[id], 1, offsetof(ProxyAgent, corridor));
        corridor_serialize(&proxy->agents.items[id].corridor, serializer);
    }
    segment_grid_serialize(&proxy->grid, serializer);
    for (size_t slot = 0; slot < WHEEL_SLOTS; slot++)
        SERIALIZE_ARRAY(serializer, &proxy->wheel[slot]);
    SERIALIZE_ARRAY(serializer, &proxy->backlog);
    SERIALIZE_ARRAY(serializer, &proxy->queues);
    SERIALIZE_RAW(serializer, proxy->goal_slots);
    SERIALIZE_RAW(serializer, proxy->counts);
}

void proxy_start_at(Proxy *proxy, uint32_t frame)
{
    proxy->frame = frame;
}

void proxy_set_encounters(Proxy *proxy, uint32_t id, uint32_t encounters)
{
    while (proxy->agents.count <= id)
        ARRAY_PUSH(&proxy->agents, (ProxyAgent){0});
    proxy->agents.items[id].encounters = (uint16_t)encounters;
}
