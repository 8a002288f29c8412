#include <adsr/piece.h>

#include <iostream>

int main() {
  try {
    const auto piece = adsr::Piece::parse(R"([{"start": 0, "duration": 1, "instrument": "pad"}])");
    piece.write("pad.wav");
    std::cout << piece.frames() << " frames\n";
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
