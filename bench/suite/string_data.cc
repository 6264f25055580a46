#include "string_data.h"

#include <cstring>
#include <map>

namespace bench {

const Strings &Strings::of(Sizes sizes) {
    static std::map<std::array<size_t, 5>, Strings> made;
    return made
        .try_emplace({sizes.least, sizes.most, sizes.step, sizes.vectors, sizes.share_bytes}, sizes)
        .first->second;
}

Strings::Strings(Sizes sizes)
    : vectors_(scaled(sizes.vectors * batch_keys) / batch_keys),
      bytes_((sizes.share_bytes ? 1 : vectors_) * batch_keys * sizes.most), buffer_(bytes_.data()),
      buffer_size_(static_cast<int64_t>(bytes_.size())) {
    for (size_t at = 0; at < bytes_.size(); at += sizeof(uint64_t)) {
        uint64_t word = random_at(at);
        std::memcpy(&bytes_[at], &word, sizeof word);
    }
    size_t choices = (sizes.most - sizes.least) / sizes.step + 1;
    for (size_t vector = 0; vector < vectors_; vector++) {
        offsets_.push_back(sizes.share_bytes || vector == 0 ? 0 : offsets_.back());
        for (size_t row = 0; row < batch_keys; row++) {
            size_t choice = random_at(offsets_.size()) % choices;
            auto size = static_cast<int32_t>(sizes.least + sizes.step * choice);
            add_views(offsets_.back(), size);
            offsets_.push_back(offsets_.back() + size);
        }
    }
}

void Strings::add_views(int32_t offset, int32_t size) {
    const uint8_t *start = bytes_.data() + offset;
    View view{};
    std::memcpy(&view[0], &size, sizeof size);
    std::memcpy(&view[4], start, static_cast<size_t>(size <= 12 ? size : 4));
    pointer_views_.push_back(view);
    buffer_views_.push_back(view);
    if (size > 12) {
        std::memcpy(&pointer_views_.back()[8], static_cast<const void *>(&start), sizeof start);
        std::memcpy(&buffer_views_.back()[12], &offset, sizeof offset);
    }
}

tornado_column Strings::column(tornado_type type, size_t vector) const {
    tornado_column column = tornado_column_of(type, nullptr, batch_keys);
    if (type == TORNADO_TYPE_OFFSETS32) {
        column.values = &offsets_[vector * (batch_keys + 1)];
        column.data = buffer_;
    } else if (type == TORNADO_TYPE_POINTER_VIEW) {
        column.values = &pointer_views_[vector * batch_keys];
    } else {
        column.values = &buffer_views_[vector * batch_keys];
        column.buffers = &buffer_;
        column.buffer_sizes = &buffer_size_;
        column.buffer_count = 1;
    }
    return column;
}

Body Strings::in_turn(tornado_type type,
                      const std::function<void(const tornado_column &, uint64_t *)> &hash) const {
    uint64_t *hashes = output<uint64_t>(batch_keys);
    return [this, type, hash, hashes, vector = size_t{0}]() mutable {
        hash(column(type, vector), hashes);
        vector = (vector + 1) % vectors_;
    };
}

} // namespace bench
