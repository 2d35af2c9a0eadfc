id: uep_front_end
label: UEP Simulated Front End
category: '[UEP]/Channels'
flags: [python]

parameters:
- id: samp_rate
  label: Sample rate (Hz)
  dtype: real
  default: samp_rate
- id: clip_low
  label: Clip low
  dtype: real
  default: '0.0'
  hide: part
- id: clip_high
  label: Clip high
  dtype: real
  default: '1.0'
  hide: part
- id: led_bandwidth
  label: LED bandwidth (Hz)
  dtype: real
  default: '0.0'
  hide: ${ 'none' if led_bandwidth else 'part' }
- id: gain
  label: Gain
  dtype: real
  default: '1.0'
- id: ambient
  label: Ambient light
  dtype: real
  default: '0.0'
  hide: ${ 'none' if ambient else 'part' }
- id: hum
  label: Hum amplitude
  dtype: real
  default: '0.0'
  hide: ${ 'none' if hum else 'part' }
- id: hum_frequency
  label: Hum frequency (Hz)
  dtype: real
  default: '100.0'
  hide: ${ 'none' if hum else 'part' }
- id: ac_coupling
  label: AC coupling (Hz)
  dtype: real
  default: '0.0'
  hide: ${ 'none' if ac_coupling else 'part' }
- id: clock_ppm
  label: Clock error (ppm)
  dtype: real
  default: '0.0'
  hide: ${ 'none' if clock_ppm else 'part' }
- id: noise
  label: Noise (RMS)
  dtype: real
  default: '0.0'
- id: lamp
  label: Other lamp
  dtype: real
  default: '0.0'
  hide: ${ 'none' if lamp else 'part' }
- id: lamp_frequency
  label: Its frequency (Hz)
  dtype: real
  default: '490.0'
  hide: ${ 'none' if lamp else 'part' }
- id: lamp_duty
  label: Its duty cycle
  dtype: real
  default: '0.3'
  hide: ${ 'none' if lamp else 'part' }
- id: fading
  label: Fading (high / low)
  dtype: real
  default: '1.0'
  hide: ${ 'none' if fading != 1 else 'part' }
- id: fading_frequency
  label: Fading frequency (Hz)
  dtype: real
  default: '5.0'
  hide: ${ 'none' if fading != 1 else 'part' }
- id: shot_noise
  label: Shot noise (RMS)
  dtype: real
  default: '0.0'
  hide: ${ 'none' if shot_noise else 'part' }
- id: blockage
  label: Blocked (share of time)
  dtype: real
  default: '0.0'
  hide: ${ 'none' if blockage else 'part' }
- id: blockage_frequency
  label: Blockings a second
  dtype: real
  default: '2.0'
  hide: ${ 'none' if blockage else 'part' }
- id: seed
  label: Seed
  dtype: int
  default: '1'
  hide: part

inputs:
- {domain: stream, dtype: float}

outputs:
- {domain: stream, dtype: float}

asserts:
- ${ samp_rate > 0 }
- ${ clip_low <= clip_high }
- ${ min(led_bandwidth, hum_frequency, ac_coupling) >= 0 }
- ${ min(hum, noise, lamp, shot_noise, fading_frequency, blockage_frequency) >= 0 }
- ${ 0 <= blockage <= 1 }
- ${ lamp_frequency > 0 }
- ${ 0 <= lamp_duty <= 1 }
- ${ fading >= 1 }
- ${ abs(clock_ppm) <= 1e5 }
- ${ seed >= 0 }

templates:
  imports: from gnuradio import uep
  make: |-
    uep.front_end(
        ${samp_rate},
        clip_low=${clip_low},
        clip_high=${clip_high},
        led_bandwidth=${led_bandwidth},
        gain=${gain},
        ambient=${ambient},
        hum=${hum},
        hum_frequency=${hum_frequency},
        ac_coupling=${ac_coupling},
        clock_ppm=${clock_ppm},
        noise=${noise},
        lamp=${lamp},
        lamp_frequency=${lamp_frequency},
        lamp_duty=${lamp_duty},
        fading=${fading},
        fading_frequency=${fading_frequency},
        shot_noise=${shot_noise},
        blockage=${blockage},
        blockage_frequency=${blockage_frequency},
        seed=${seed})
  callbacks:
  - set_clip_low(${clip_low})
  - set_clip_high(${clip_high})
  - set_led_bandwidth(${led_bandwidth})
  - set_gain(${gain})
  - set_ambient(${ambient})
  - set_hum(${hum})
  - set_hum_frequency(${hum_frequency})
  - set_ac_coupling(${ac_coupling})
  - set_clock_ppm(${clock_ppm})
  - set_noise(${noise})
  - set_lamp(${lamp})
  - set_lamp_frequency(${lamp_frequency})
  - set_lamp_duty(${lamp_duty})
  - set_fading(${fading})
  - set_fading_frequency(${fading_frequency})
  - set_shot_noise(${shot_noise})
  - set_blockage(${blockage})
  - set_blockage_frequency(${blockage_frequency})

documentation: |-
  A simulated LED, light path and photodiode amplifier, to put between the transmitter and the \
  receiver. All but the sample rate and the seed may change while running.

  Clip low, Clip high: the range of drive that the LED follows.
  LED bandwidth, AC coupling: one pole each; 0 turns it off.
  Gain: path loss and amplifier; negative inverts.
  Ambient light, Hum amplitude: added after the gain.
  Other lamp: a PWM lamp's light while it is on, added after the gain.
  Fading: the gain swings between Gain and this many times Gain, as a sine in decibels.
  Blocked: the share of the time for which a wiper or a fence hides our lamp, and only that. At 1 \
  it stays hidden.
  Shot noise: noise whose variance grows with all the light; this is its RMS at a light of 1.
  Clock error: how fast the receiver's sample clock runs.
  Noise: for a given Es/N0, use swing * gain * uep.noise_sigma(esn0_db) * (samp_rate / \
  symbol_rate) ** 0.5.

file_format: 1
