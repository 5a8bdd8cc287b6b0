//! Mel front ends in NumPy.

/// The front ends, from their descriptions; `comparisons/run check-mel` checks their own code. `load` gives a WAV
/// file's rate and samples, and `misfit` the error in dB of some amplitudes.
pub const FRONT_ENDS: &str = "
from scipy.fft import dct
from scipy.io import wavfile
def load(name):
    rate, samples = wavfile.read(name)
    return rate, samples.T.astype(float)
def bank(rate, size, bands, low=0, high=None, htk=False):
    hertz = np.arange(0, rate)
    mels = np.log1p(hertz / 700) if htk else np.where(hertz < 1000, hertz * 3 / 200, 15 + 27 * np.log(np.maximum(hertz, 1) / 1000) / np.log(6.4))
    corners = np.interp(np.linspace(mels[low], mels[high or rate // 2], bands + 2), mels, hertz)
    peaks = np.array([np.interp(np.fft.rfftfreq(size, 1 / rate), corners[b:b + 3], [0, 1, 0]) for b in range(bands)])
    return peaks if htk else 2 * peaks / (corners[2:] - corners[:-2])[:, None]
def whisper(s, bands=80):
    logs = np.log10(np.maximum(bank(16000, 400, bands) @ abs(stft(s, 400, 160, mode='reflect')[..., :-1]) ** 2, 1e-10))
    return (np.maximum(logs, logs.max() - 8) + 4) / 4
librosa = lambda s: bank(22050, 2048, 128) @ abs(stft(s)) ** 2
torchaudio = lambda s: bank(16000, 400, 128, htk=True) @ abs(stft(s, 400, 200, mode='reflect')) ** 2
tacotron2 = lambda s: np.log(np.maximum(bank(22050, 1024, 80, 0, 8000) @ abs(stft(s, 1024, mode='reflect')), 1e-5))
hifigan = lambda s: np.log(np.maximum(bank(22050, 1024, 80, 0, 8000) @ abs(stft(np.pad(s, 384, 'reflect'), 1024, center=False)), 1e-5))
bigvgan = lambda s: np.log(np.maximum(bank(24000, 1024, 100) @ abs(stft(np.pad(s, 384, 'reflect'), 1024, center=False)), 1e-5))
audioldm = lambda s: np.log(np.maximum(bank(16000, 1024, 64) @ abs(stft(s, 1024, 160, mode='reflect')), 1e-5)).T
vocos = lambda s: np.log(np.maximum(bank(24000, 1024, 100, htk=True) @ abs(stft(s, 1024, mode='reflect')), 1e-7))
def squeezed(s):
    emphasised = s - 0.97 * np.pad(s, (1, 0))[:-1]
    decibels = 20 * np.log10(bank(22050, 2048, 80, 55, 7600) @ abs(stft(emphasised, 2048, 275, 1100)) ** 2 + 1e-20) - 20
    return np.clip(8 * (decibels + 100) / 100 - 4, -4, 4).T
def kaldi(s, bands, power=0.85, full_scale=32768):
    frames = full_scale * np.lib.stride_tricks.sliding_window_view(s, 400)[::160]
    frames = frames - frames.mean(1, keepdims=True)
    frames = frames - 0.97 * np.hstack([frames[:, :1], frames[:, :-1]])
    mels, corners = np.log1p(np.arange(257) * 31.25 / 700), np.linspace(np.log1p(20 / 700), np.log1p(8000 / 700), bands + 2)
    peaks = np.array([np.interp(mels, corners[b:b + 3], [0, 1, 0]) for b in range(bands)])
    return np.log(np.maximum(abs(np.fft.rfft(frames * np.hanning(400) ** power, 512)) ** 2 @ peaks.T, 2 ** -23))
ast = lambda s: (kaldi(s, 128, 1, 1) + 4.2677393) / (2 * 4.5689974)
speecht5 = lambda s: np.log10(np.maximum(bank(16000, 1024, 80, 80, 7600) @ abs(stft(s, 1024, mode='reflect')), 1e-10)).T
def nemo(s):
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(s - 0.97 * np.pad(s, (1, 0))[:-1], 200), 400)[::160]
    return np.log(bank(16000, 512, 80) @ abs(np.fft.rfft(frames * np.hanning(400), 512)).T ** 2 + 2 ** -24)
def kaldi_mfcc(s, use_energy):
    coefficients = dct(kaldi(s, 23), norm='ortho')[:, :13] * (1 + 11 * np.sin(np.pi * np.arange(13) / 22))
    if use_energy:
        coefficients[:, 0] = np.log(400 * (32768 * np.lib.stride_tricks.sliding_window_view(s, 400)[::160]).var(1) + 2 ** -23)
    return coefficients
standardized = lambda m: (m - m.mean(1, keepdims=True)) / m.std(1, keepdims=True)
def mfcc(s):
    decibels = 10 * np.log10(np.maximum(librosa(s), 1e-10))
    return dct(np.maximum(decibels, decibels.max() - 80), axis=0, norm='ortho')[:20]
misfit = lambda wanted, found: 20 * np.log10(np.linalg.norm(wanted - found) / np.linalg.norm(wanted))
";
